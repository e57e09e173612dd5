/** Takes text out of the heap, with no JavaScript object for a character. */
import { LINE_FEED } from "../../data/ascii.js"
import { InvalidTextFormat } from "../../errors/data.js"
import { MemoryOverflow } from "../../errors/machine.js"
import { STRIDE, type Work } from "../../tree/work.js"
import { NIL, POISON } from "../heap/addresses.js"
import type { Vm } from "../interpreter/vm.js"

/** What `putSome` gives for an item that is no character. */
const NOT_TEXT = -1

/** Bytes on their way out. */
export class Output {
  length = 0
  private bytes = new Uint8Array(1024)

  constructor(private readonly vm: Vm) {}

  putByte(byte: number): void {
    if (this.length === this.bytes.length) this.enlarge()
    this.bytes[this.length++] = byte
  }

  /** Adds a string's bytes and says so; or, if it is long or is not a string, adds nothing. */
  putShort(string: number): boolean {
    const { length } = this
    if (this.putSome(string) === NIL) return true
    this.length = length
    return false
  }

  /** Adds a string's bytes; or adds nothing, and gives the place of an item that is no character. */
  *putString(string: number): Work<number | undefined> {
    const { length } = this
    let rest = string
    while ((rest = this.putSome(rest)) > NIL) yield
    if (rest === NIL) return undefined
    const index = this.length - length
    this.length = length
    return index
  }

  /** Adds the start of a string, and gives the rest or `NOT_TEXT`. */
  private putSome(string: number): number {
    const { heap } = this.vm
    const { cells } = heap
    const { codes } = this.vm.table
    let { bytes, length } = this
    let rest = string
    for (const stop = length + STRIDE; rest !== NIL && length < stop; rest = cells[rest | 1]!) {
      const item = cells[rest]!
      const address = item < POISON ? item : heap.intern(item)
      const code = address >= 0 && address < POISON ? codes[address >> 1]! : -1
      if (code < 0) {
        rest = NOT_TEXT
        break
      }
      if (length === bytes.length) bytes = this.enlarge()
      bytes[length++] = code
    }
    this.length = length
    return rest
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
export function* bytesOfLines(vm: Vm, lines: number): Work<Uint8Array | InvalidTextFormat | MemoryOverflow> {
  const { cells } = vm.heap
  // The buffer doubles, and both sizes are held for a moment.
  const maxHeld = Math.min(vm.limits.memory / 4, 2 ** 30)
  const output = new Output(vm)
  for (let rest = lines, line = 0, yieldAt = 4 * STRIDE; rest !== NIL; rest = cells[rest | 1]!, line++) {
    if (line > 0) output.putByte(LINE_FEED)
    const index = output.putShort(cells[rest]!) ? undefined : yield* output.putString(cells[rest]!)
    if (index !== undefined) return new InvalidTextFormat({ line, index, code: 3 })
    if (output.length > vm.limits.outputSize) return new MemoryOverflow({ limit: "outputSize" })
    if (output.length > maxHeld) return new MemoryOverflow({ limit: "memory" })
    if (output.length < yieldAt) continue
    yieldAt = output.length + 4 * STRIDE
    yield
  }
  return output.take()
}
