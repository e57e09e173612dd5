/** Finds, in slices, what must be known of a tree before it is written out: its packed form and its size. */
import { type Packed, weightOf } from "../tree/packed.js"
import { packedForms, packInSlices, type Tree } from "../tree/pair.js"
import { inStrides, STRIDE, type Work } from "../tree/work.js"

/** A tree in packed form. If it is already part of a packed array, it is not copied, so the array may hold other pairs. */
export function* locating(tree: Tree): Work<Packed> {
  return (tree && packedForms.get(tree)) ?? (yield* packInSlices(tree))
}

/** The weight of each tree up to the root, or its length as a list if `heads` is false. The index is half the address. */
export function* counting({ cells, root }: Packed, heads: boolean): Work<Float64Array> {
  const counts = new Float64Array(root / 2 + 1)
  const mask = heads ? -1 : 0
  const count = (from: number, to: number): void => {
    for (let half = from; half < to; half++)
      counts[half] = counts[(cells[2 * half]! & mask) >> 1]! + counts[cells[2 * half + 1]! >> 1]! + 1
  }
  yield* inStrides(1, counts.length, count, 4 * STRIDE)
  return counts
}

/** `weightOf`, in slices. */
export function* weighing(tree: Packed): Work<number> {
  const { cells, root } = tree
  if (root < 8 * STRIDE) return weightOf(tree)
  // A table costs a pass over the whole array, so a tree that may be a small part of it is first counted directly.
  const pending = [root]
  for (let weight = 0; weight < root >> 5; weight++) {
    const pair = pending.pop()
    if (pair === undefined) return weight
    if (cells[pair] !== 0) pending.push(cells[pair]!)
    if (cells[pair | 1] !== 0) pending.push(cells[pair | 1]!)
    if (weight % STRIDE === STRIDE - 1) yield
  }
  return (yield* counting(tree, true))[root >> 1]!
}
