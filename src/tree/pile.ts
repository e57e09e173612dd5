/** A stack for traversals of very large trees. */

const BITS = 16
const CHUNK = 1 << BITS

/**
 * A stack in chunks. A single array would have a maximum length, and would hold up the event loop each time that it
 * grew.
 */
export class Pile<A> {
  length = 0
  private readonly chunks: Array<Array<A>> = [[]]

  push(item: A): void {
    const { chunks, length } = this
    // oxlint-disable-next-line unicorn/no-new-array -- a length, so that the chunk is allocated once
    if (length >>> BITS === chunks.length) chunks.push(new Array<A>(CHUNK))
    chunks[length >>> BITS]![length & (CHUNK - 1)] = item
    this.length = length + 1
  }

  pop(): A | undefined {
    return this.length === 0 ? undefined : this.at(--this.length)
  }

  /** The item at an index below `length`. */
  at(index: number): A {
    return this.chunks[index >>> BITS]![index & (CHUNK - 1)]!
  }
}
