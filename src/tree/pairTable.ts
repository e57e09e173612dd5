/** Hash-consing for `Tree.equals`: an open-addressed table that gives equal trees the same number. */
import { SMALL_TREES, smallJoin } from "./smallTrees.js"

/** Mixes two numbers into 32 bits, of which the high ones are the best. */
const hashPair = (head: number, tail: number): number =>
  Math.imul(Math.imul(head, 0x2c1b3c6d) + tail, 0x9e3779b1)

/** Numbers pairs in the order in which they are first seen, after the small trees. */
export class PairTable {
  /** The next free number. */
  private size = SMALL_TREES
  /** The numbers of the head and the tail of pair `n`, at `2n` and `2n + 1`. */
  private halves = new Int32Array(4096)
  /** The number of a pair, or 0 where the bucket is empty. */
  private buckets = new Int32Array(4096)
  /** Shifting a hash right by this much gives a bucket. */
  private shift = 20

  /** The number of the pair of two numbered trees. */
  intern(head: number, tail: number): number {
    const small = smallJoin(head, tail)
    if (small !== 0) return small
    const { buckets, halves } = this
    let at = hashPair(head, tail) >>> this.shift
    for (let id = buckets[at]!; id !== 0; id = buckets[at]!) {
      if (halves[2 * id] === head && halves[2 * id + 1] === tail) return id
      at = (at + 1) & (buckets.length - 1)
    }
    const id = this.size++
    buckets[at] = id
    halves[2 * id] = head
    halves[2 * id + 1] = tail
    if (2 * this.size === halves.length) this.grow()
    return id
  }

  private grow(): void {
    const halves = new Int32Array(4 * this.halves.length)
    halves.set(this.halves)
    const buckets = new Int32Array(halves.length)
    const shift = this.shift - 2
    for (let id = SMALL_TREES; id < this.size; id++) {
      let at = hashPair(halves[2 * id]!, halves[2 * id + 1]!) >>> shift
      while (buckets[at] !== 0) at = (at + 1) & (buckets.length - 1)
      buckets[at] = id
    }
    this.halves = halves
    this.buckets = buckets
    this.shift = shift
  }
}
