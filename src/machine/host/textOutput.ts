/**
 * Reads strings straight from the heap into bytes, which is much cheaper than making a `Tree` of them first.
 *
 * A string is a list of characters, named by its address in the heap (`heap/heap.ts`): its first item is `cells[a]` and
 * the rest is `cells[a | 1]`. Every character is a small tree, one of at most seven pairs. Those have fixed addresses
 * below `POISON`, and `table.codes`, indexed by half the address, gives the byte, or a negative number for no
 * character. A program may also build a copy of a character elsewhere in the heap, and interning that gives the fixed
 * address.
 */
import { toText } from "../../bytes/bytes.js"
import { LINE_FEED } from "../../data/ascii.js"
import { InvalidTextFormat } from "../../errors/data.js"
import { MemoryOverflow } from "../../errors/machine.js"
import { STRIDE, type Work } from "../../tree/work.js"
import { type Address, NIL, POISON } from "../heap/addresses.js"
import type { Vm } from "../interpreter/vm.js"

/** What `putSome` gives for an item that is no character. */
const NOT_TEXT = -1

const FIRST_SIZE = 1 << 10
/** A buffer that has grown past this for one long string is not kept for the next. */
const LARGEST_KEPT = 1 << 20

/** A growing buffer of the bytes of strings. */
export class Output {
  length = 0
  private bytes = new Uint8Array(FIRST_SIZE)

  constructor(private readonly vm: Vm) {}

  putByte(byte: number): void {
    if (this.length === this.bytes.length) this.enlarge()
    this.bytes[this.length++] = byte
  }

  /** Adds a short string and returns true. If the tree is a long string or no string, it adds nothing. */
  putShort(string: Address): boolean {
    const { length } = this
    if (this.putSome(string) === NIL) return true
    this.length = length
    return false
  }

  /** Adds a string of any length. If an item is no character, it adds nothing and returns that item's index. */
  *putString(string: Address): Work<number | undefined> {
    const { length } = this
    let rest = string
    while ((rest = this.putSome(rest)) > NIL) yield
    if (rest === NIL) return undefined
    const index = this.length - length
    this.length = length
    return index
  }

  /** Adds up to `STRIDE` characters of a string, and returns the rest of the string or `NOT_TEXT`. */
  private putSome(string: Address): number {
    const { heap, table } = this.vm
    const stop = this.length + STRIDE
    for (let rest = string; ; rest = heap.cells[rest | 1]!) {
      rest = this.putCharacters(heap.cells, table.codes, rest, Math.min(stop, this.bytes.length))
      if (rest === NIL || this.length >= stop) return rest
      // The buffer is full, or the item is no character, or it is one that the program has built and must be interned.
      const item = heap.intern(heap.cells[rest]!)
      const code = item >= 0 && item < POISON ? table.codes[item >> 1]! : -1
      if (code < 0) return NOT_TEXT
      this.putByte(code)
    }
  }

  /**
   * The inner loop, which makes no calls. It adds bytes up to the index `stop`, for as long as each item is the small
   * tree of a character, and returns the rest of the string. The end needs no test, since the head of nil is `POISON`.
   */
  private putCharacters(cells: Int32Array, codes: Int16Array, string: Address, stop: number): Address {
    const { bytes } = this
    let { length } = this
    let rest = string
    for (; length < stop; rest = cells[rest | 1]!) {
      const item = cells[rest]!
      if (item >= POISON) break
      const code = codes[item >> 1]!
      if (code < 0) break
      bytes[length] = code
      length = (length + 1) | 0
    }
    this.length = length
    return rest
  }

  /** Empties the buffer, and returns what it held as text. */
  takeText(): string {
    return this.length === 0 ? "" : toText(this.take())
  }

  /** Empties the buffer, and returns a view of the bytes that it held, which is valid until more are added. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length)
    if (this.bytes.length > LARGEST_KEPT) this.bytes = new Uint8Array(FIRST_SIZE)
    this.length = 0
    return taken
  }

  private enlarge(): void {
    const larger = new Uint8Array(2 * this.bytes.length)
    larger.set(this.bytes)
    this.bytes = larger
  }
}

/** The bytes of a list of strings, with a line break between each two. */
export function* bytesOfLines(vm: Vm, lines: Address): Work<Uint8Array | InvalidTextFormat | MemoryOverflow> {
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

/** A message can share its lines, and so spell far more than it occupies. More bytes than this are not made into text. */
const MAX_MESSAGE_BYTES = 1 << 24
/** Under any limit there is room for the machine's own messages. */
const MIN_MESSAGE_MEMORY = 1 << 10
/** What a line counts for against the memory limit, besides two bytes for each character. */
const BYTES_PER_LINE = 32

/** The lines of an exception's message, or undefined if it is no list of strings or its text would be too large. */
export function* textOfMessage(vm: Vm, message: Address): Work<Array<string> | undefined> {
  const { cells } = vm.heap
  const memory = Math.max(vm.limits.memory, MIN_MESSAGE_MEMORY)
  const output = new Output(vm)
  const lines: Array<string> = []
  for (let rest = message, size = 0, yieldAt = STRIDE; rest !== NIL; rest = cells[rest | 1]!) {
    const line = cells[rest]!
    if (!output.putShort(line) && (yield* output.putString(line)) !== undefined) return undefined
    size += output.length
    const held = 2 * size + BYTES_PER_LINE * (lines.length + 1)
    if (size + lines.length > MAX_MESSAGE_BYTES || held > memory) return undefined
    lines.push(output.takeText())
    if (held < yieldAt) continue
    yieldAt = held + STRIDE
    yield
  }
  return lines
}
