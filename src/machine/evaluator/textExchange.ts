/** Moves text between bytes and the heap, with no JavaScript object for a character. */
import { InvalidTextFormat } from "../../services/errors/data.js"
import { MemoryOverflow } from "../../services/errors/machine.js"
import { makeRoom } from "./collector.js"
import { NIL, POISON } from "./heap.js"
import { Signal } from "./signals.js"
import type { Vm } from "./vm.js"

export const LINE_FEED = 10

/** Makes room for an argument, which then does not count toward the next collection: it may never be needed. */
const reserve = (vm: Vm, count: number): boolean => {
  const { heap } = vm
  if (heap.top + 2 * count > heap.end && makeRoom(vm, count) < 0) return false
  if (count > 1024) heap.setLimit(Math.min(heap.limit + 2 * count, heap.end))
  return true
}

const writeString = (vm: Vm, bytes: Uint8Array, from: number, to: number): number => {
  if (from === to) return NIL
  const { cells, top: first } = vm.heap
  const { ids } = vm.table
  let top = first
  for (let at = from; at < to; at++, top += 2) {
    cells[top] = 2 * ids[bytes[at]!]!
    cells[top | 1] = top + 2
  }
  cells[top - 1] = NIL
  vm.heap.top = top
  return first
}

/** The address of the string of some bytes, or `Signal.MemoryOverflow`. Nothing young may be in use. */
export const stringOfBytes = (vm: Vm, bytes: Uint8Array, from: number, to: number): number =>
  reserve(vm, to - from) ? writeString(vm, bytes, from, to) : Signal.MemoryOverflow

/** Likewise the list of strings of some bytes, split at each line break. No bytes give no lines. */
export const linesOfBytes = (vm: Vm, bytes: Uint8Array): number => {
  if (bytes.length === 0) return NIL
  if (!reserve(vm, bytes.length + 1)) return Signal.MemoryOverflow
  let lines = NIL
  for (let to = bytes.length; to >= 0; ) {
    const from = to === 0 ? 0 : bytes.lastIndexOf(LINE_FEED, to - 1) + 1
    lines = vm.heap.pair(writeString(vm, bytes, from, to), lines)
    to = from - 1
  }
  return lines
}

/** Bytes on their way out. */
export class Output {
  length = 0
  private bytes = new Uint8Array(1024)

  constructor(private readonly vm: Vm) {}

  putByte(byte: number): void {
    if (this.length === this.bytes.length) this.enlarge()
    this.bytes[this.length++] = byte
  }

  /** Adds a string's bytes; or adds nothing, and gives the place of an item that is no character. */
  putString(string: number): number | undefined {
    const { heap } = this.vm
    const { cells } = heap
    const { codes } = this.vm.table
    let { bytes, length } = this
    for (let rest = string; rest !== NIL; rest = cells[rest | 1]!) {
      const item = cells[rest]!
      const address = item < POISON ? item : heap.intern(item)
      const code = address < POISON ? codes[address >> 1]! : -1
      if (code < 0) return length - this.length
      if (length === bytes.length) bytes = this.enlarge()
      bytes[length++] = code
    }
    this.length = length
    return undefined
  }

  /** What has been added since the last time. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length)
    this.bytes = new Uint8Array(Math.min(this.length + 64, 1 << 17))
    this.length = 0
    return taken
  }

  private enlarge(): Uint8Array<ArrayBuffer> {
    const larger = new Uint8Array(2 * this.bytes.length)
    larger.set(this.bytes)
    return (this.bytes = larger)
  }
}

/** The bytes of a list of strings, with a line break between each two. */
export const bytesOfLines = (vm: Vm, lines: number): Uint8Array | InvalidTextFormat | MemoryOverflow => {
  const { cells } = vm.heap
  // The buffer doubles, and both sizes are held for a moment.
  const maxHeld = Math.min(vm.limits.memory / 4, 2 ** 30)
  const output = new Output(vm)
  for (let rest = lines, line = 0; rest !== NIL; rest = cells[rest | 1]!, line++) {
    if (line > 0) output.putByte(LINE_FEED)
    const index = output.putString(cells[rest]!)
    if (index !== undefined) return new InvalidTextFormat({ line, index, code: 3 })
    if (output.length > vm.limits.outputSize) return new MemoryOverflow({ limit: "outputSize" })
    if (output.length > maxHeld) return new MemoryOverflow({ limit: "memory" })
  }
  return output.take()
}
