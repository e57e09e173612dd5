import { SMALL_TREES, smallHeads, smallTails } from "./smallTrees.js"

/** The hash of a pair, from those of its halves. Nil's is 0. Every bit of either half reaches every bit of it. */
export const hashOfPair = (head: number, tail: number): number => {
  let mixed = (Math.imul(head ^ (head >>> 15), 0x2c1b3c6d) + tail + 0x7f4a7c15) | 0
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b)
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35)
  return mixed ^ (mixed >>> 16)
}

export const smallHashes: Int32Array = new Int32Array(SMALL_TREES)
for (let id = 1; id < SMALL_TREES; id++)
  smallHashes[id] = hashOfPair(smallHashes[smallHeads[id]!]!, smallHashes[smallTails[id]!]!)
