/** What the writers need to know of a tree, found in slices. */
import { type Packed, weightOf } from "../tree/packed.js"
import { packedForms, packInSlices, type Tree } from "../tree/pair.js"
import { inStrides, STRIDE, type Work } from "../tree/work.js"

/** A tree in packed form. A part of a packed array is left where it lies. */
export function* locating(tree: Tree): Work<Packed> {
  return (tree && packedForms.get(tree)) ?? (yield* packInSlices(tree))
}

/** For each tree up to the root, by half its address: how many pairs it spells, or with no `heads`, its length. */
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

/** How many pairs a tree spells: rounded if over 2^53, and perhaps infinite. */
export function* weighing(tree: Packed): Work<number> {
  const { cells, root } = tree
  if (root < 8 * STRIDE) return weightOf(tree)
  // A light part of a large array must not cost the whole array.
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
