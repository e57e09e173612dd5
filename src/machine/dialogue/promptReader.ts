/**
 * Collects a terminal's output until it ends with a prompt, and turns that output into a list of strings.
 *
 * This is how a program in a dialogue with a shell command gets its reply: it names the text, or prompt, that the
 * command will print when it has finished answering.
 */
import { LINE_FEED, RETURN } from "../../data/ascii.js"
import { standardTable } from "../../data/characters.js"
import { splitting } from "../../data/lines.js"
import { joining } from "../../files/receiving.js"
import { type Tree, unit } from "../../tree/Tree.js"
import type { Work } from "../../tree/work.js"

/** The output comes in pieces, so the prompt is found by Knuth-Morris-Pratt search, which never looks back. */
export class PromptReader {
  /** How many bytes have been collected. */
  size = 0
  /** How many bytes of the prompt the output ends with. */
  private matchLength = 0
  /**
   * For each length of match, the length of the next shorter match, which is tried when the next byte does not fit. The
   * table is extended as longer matches are reached.
   */
  private readonly fallback: Array<number> = [0, 0]
  /** The output so far, without the carriage returns that {@link lines} leaves out. */
  private readonly chunks: Array<Uint8Array> = []
  /** Whether the last byte was a carriage return, which is kept only if the line goes on after it. */
  private isAfterReturn = false

  constructor(private readonly prompt: Uint8Array) {}

  /** Whether the output ends with the prompt. */
  get matched(): boolean {
    return this.matchLength === this.prompt.length
  }

  /** Takes bytes from a chunk up to the end of the prompt, or all of them, and gives how many it took. */
  push(chunk: Uint8Array): number {
    const { fallback, prompt } = this
    let used = 0
    while (used < chunk.length && !this.matched) {
      const length = (this.matchLength = this.extend(this.matchLength, chunk[used++]!))
      if (length === fallback.length) fallback.push(this.extend(fallback[length - 1]!, prompt[length - 1]!))
    }
    this.keep(chunk.subarray(0, used))
    this.size += used
    return used
  }

  /**
   * What was collected, as a list of strings. An empty last line is left out. Carriage returns at the
   * end of a line are dropped, and several in a row elsewhere count as one.
   */
  *lines(): Work<Tree> {
    const text = yield* joining(this.chunks)
    if (text.at(-1) !== LINE_FEED) return yield* splitting(text, standardTable())
    // A lone line break leaves no text to split, but is still one empty line. `unit`, or `(nil, nil)`, is that list.
    return (yield* splitting(text.subarray(0, -1), standardTable())) ?? unit
  }

  /** The length of the match after one more byte. */
  private extend(matchLength: number, byte: number): number {
    let length = matchLength
    while (length > 0 && this.prompt[length] !== byte) length = this.fallback[length]!
    return this.prompt[length] === byte ? length + 1 : 0
  }

  /**
   * Stores some output without its redundant carriage returns. One may be pending from the last chunk, hence the extra
   * byte.
   */
  private keep(bytes: Uint8Array): void {
    const kept = new Uint8Array(bytes.length + 1)
    let count = 0
    for (const byte of bytes) {
      if (byte !== RETURN) {
        if (this.isAfterReturn && byte !== LINE_FEED) kept[count++] = RETURN
        kept[count++] = byte
      }
      this.isAfterReturn = byte === RETURN
    }
    this.chunks.push(kept.slice(0, count))
  }
}
