/** The buffers of an in-memory connection. */

/** The share of a pipe that stands for the reader's buffer. The rest stands for bytes still on the writer's side. */
const READERS_SHARE = 1 / 4

/** One direction of an in-memory connection: a bounded queue of bytes, as a kernel keeps. */
export class Pipe {
  /** Set by the writer's shutdown or close. */
  ended = false
  private readonly capacity: number
  private readonly chunks: Array<Uint8Array> = []
  private held = 0

  constructor(capacity: number) {
    this.capacity = capacity
  }

  get isEmpty(): boolean {
    return this.held === 0
  }

  /** Copies in as much as fits, and gives the count. */
  write(bytes: Uint8Array): number {
    const count = Math.min(bytes.length, this.capacity - this.held)
    if (count > 0) this.chunks.push(new Uint8Array(bytes.subarray(0, count)))
    this.held += count
    return count
  }

  /** Drops the bytes still on the writer's side, as a reset does. A clean end that came after them is lost too. */
  cutOff(): void {
    const crossed = Math.ceil(this.capacity * READERS_SHARE)
    if (this.held <= crossed) return
    const kept = new Uint8Array(crossed)
    this.read(kept)
    this.chunks.splice(0, Infinity, kept)
    this.held = crossed
    this.ended = false
  }

  /** Moves out as much as fits, and gives the count. */
  read(into: Uint8Array): number {
    let count = 0
    let emptied = 0
    for (const chunk of this.chunks) {
      const part = chunk.subarray(0, into.length - count)
      into.set(part, count)
      count += part.length
      if (part.length < chunk.length) {
        this.chunks[emptied] = chunk.subarray(part.length)
        break
      }
      emptied++
    }
    this.chunks.splice(0, emptied)
    this.held -= count
    return count
  }
}
