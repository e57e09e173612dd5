import { LINE_FEED, RETURN } from "../../data/ascii.js"
import { standardTable } from "../../data/characters.js"
import { join, type Tree } from "../../tree/Tree.js"

/** Collects a terminal's output until it ends with a prompt, by the method of Knuth, Morris and Pratt. */
export class PromptReader {
  /** How many bytes have been collected. */
  size = 0
  private readonly prompt: Uint8Array
  /** For each partial match, the length of the next shorter one. */
  private readonly fallback: Uint32Array
  private readonly chunks: Array<Uint8Array> = []
  private progress = 0

  constructor(prompt: Uint8Array) {
    this.prompt = prompt
    this.fallback = new Uint32Array(prompt.length + 1)
    for (let at = 1; at < prompt.length; at++)
      this.fallback[at + 1] = this.advance(this.fallback[at]!, prompt[at]!)
  }

  get matched(): boolean {
    return this.progress === this.prompt.length
  }

  /** Gives how many bytes it used: all, or up to the end of the prompt. */
  push(chunk: Uint8Array): number {
    let used = 0
    while (used < chunk.length && !this.matched) this.progress = this.advance(this.progress, chunk[used++]!)
    this.chunks.push(chunk.subarray(0, used))
    this.size += used
    return used
  }

  /**
   * What was collected, as a list of strings. An empty last line is left out. Carriage returns at the
   * end of a line are dropped, and several in a row elsewhere count as one.
   */
  lines(): Tree {
    const { trees } = standardTable()
    let lines: Tree = null
    let line: Tree = null
    let isLast = true
    for (const chunk of this.chunks.toReversed()) {
      for (let at = chunk.length - 1; at >= 0; at--) {
        const byte = chunk[at]!
        if (byte === LINE_FEED) {
          if (line !== null || !isLast) lines = join(line, lines)
          line = null
          isLast = false
        } else if (byte !== RETURN || (line !== null && line.head !== trees[RETURN])) {
          line = join(trees[byte]!, line)
        }
      }
    }
    return line !== null || !isLast ? join(line, lines) : null
  }

  private advance(progress: number, byte: number): number {
    let length = progress
    while (length > 0 && this.prompt[length] !== byte) length = this.fallback[length]!
    return this.prompt[length] === byte ? length + 1 : 0
  }
}
