/** The structural hash of trees. It depends only on their shape, so objects and packed arrays give the same. */
import { SMALL_TREES, smallHeads, smallTails } from "./smallTrees.js"

/** The hash of a pair, from those of its head and tail. The hash of nil is 0. Each bit of the inputs affects every bit. */
export const hashOfPair = (head: number, tail: number): number => {
  let mixed = (Math.imul(head ^ (head >>> 15), 0x2c1b3c6d) + tail + 0x7f4a7c15) | 0
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b)
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35)
  return mixed ^ (mixed >>> 16)
}

/** The hash of each small tree, by its number. */
export const smallHashes: Int32Array = new Int32Array(SMALL_TREES)
for (let id = 1; id < SMALL_TREES; id++)
  smallHashes[id] = hashOfPair(smallHashes[smallHeads[id]!]!, smallHashes[smallTails[id]!]!)
