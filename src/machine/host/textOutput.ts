/** Takes text out of the heap, with no JavaScript object for a character. */
import { LINE_FEED } from "../../data/ascii.js"
import { InvalidTextFormat } from "../../services/errors/data.js"
import { MemoryOverflow } from "../../services/errors/machine.js"
import { NIL, POISON } from "../heap/heap.js"
import type { Vm } from "../interpreter/vm.js"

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
