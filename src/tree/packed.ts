/**
 * A tree packed into one array, at 8 bytes a pair and no work for the garbage collector. Large trees travel in
 * this form between files and the machine, whose heap has the same layout.
 *
 * A tree is an even address `a`, with its head at `cells[a]` and its tail at `cells[a | 1]`. Every array starts with the
 * small trees of `smallTrees.ts`, each at twice its number, so nil is 0. They are never stored a second time. Every other
 * pair comes after its head and its tail, so one pass in order of address sees each subtree before the trees that hold it.
 */
import { SMALL_TREES, smallHeads, smallJoin, smallTails } from "./smallTrees.js"
import { inStrides, STRIDE, type Work } from "./work.js"

/** A packed array, and the address of a tree in it. */
export interface Packed {
  readonly cells: Int32Array
  readonly root: number
}

/** The first address after the small trees. */
export const SMALL_END: number = 2 * SMALL_TREES

const smallCells = new Int32Array(SMALL_END)
for (let id = 1; id < SMALL_TREES; id++) {
  smallCells[2 * id] = 2 * smallHeads[id]!
  smallCells[2 * id + 1] = 2 * smallTails[id]!
}

/** An array with the small trees, and room for `count` more pairs. */
export const newCells = (count: number): Int32Array<ArrayBuffer> => {
  const cells = new Int32Array(SMALL_END + 2 * count)
  cells.set(smallCells)
  return cells
}

/** How many pairs lie between the small trees and the root, inclusive. */
export const countOf = ({ root }: Packed): number => Math.max((root - SMALL_END) / 2 + 1, 0)

/** A copy without the unused end of the array. Sending a tree to another thread would copy that end too. */
export const trimmed = ({ cells, root }: Packed): Packed => ({
  cells: cells.slice(0, Math.max(root + 2, SMALL_END)),
  root,
})

/** Adds pairs to an array, at the address `top`. It does not check for room, so its user must. */
export class Packer {
  constructor(
    readonly cells: Int32Array,
    public top: number = SMALL_END,
  ) {}

  /** The address of the pair of two trees. It is a new cell unless the pair is a small tree. */
  pair(head: number, tail: number): number {
    const small = smallJoin(head >> 1, tail >> 1)
    if (small !== 0) return 2 * small
    const address = this.top
    this.cells[address] = head
    this.cells[address | 1] = tail
    this.top = address + 2
    return address
  }

  /** Adds a packed tree, and gives its new address. */
  *copy({ cells: source, root }: Packed): Work<number> {
    if (root < SMALL_END) return root
    const { cells } = this
    const shift = this.top - SMALL_END
    const copyRange = (from: number, to: number): void =>
      shift === 0 ? cells.set(source.subarray(from, to), from) : relocate(source, cells, from, to, shift)
    yield* inStrides(SMALL_END, root + 2, copyRange, 4 * STRIDE)
    this.top = root + 2 + shift
    return root + shift
  }
}

/** Copies cells to `shift` places further on, and adds that much to each address that is not of a small tree. */
const relocate = (source: Int32Array, target: Int32Array, from: number, to: number, shift: number): void => {
  const lastSmall = SMALL_END - 1
  for (let at = from; at < to; at++) {
    const half = source[at]!
    // The mask is all ones above the small trees. A branch here would be unpredictable.
    target[at + shift] = half + (shift & ((lastSmall - half) >> 31))
  }
}

/** The arrays of {@link newExtendableCells} whose spare room nobody has taken yet. */
const extendable = new WeakSet<Int32Array>()

/**
 * Like {@link newCells}, with a sixteenth more room. A file's contents usually become part of a slightly larger tree, such
 * as a program's argument. With that room, the larger tree can be packed without copying the contents.
 */
export const newExtendableCells = (count: number): Int32Array<ArrayBuffer> => {
  const cells = newCells(count + (count >>> 4))
  if (count > STRIDE) extendable.add(cells)
  return cells
}

/**
 * A packer that adds to a tree's own array, after its root, if that array is extendable and has room for `count` pairs.
 * The room is given out only once. The tree is not changed, since no reader looks beyond its root.
 */
export const extending = ({ cells, root }: Packed, count: number): Packer | undefined =>
  root + 2 + 2 * count <= cells.length && extendable.delete(cells) ? new Packer(cells, root + 2) : undefined

/**
 * Computes a number for each pair from those of its head and tail, starting from 0 for nil. The index is half the
 * address.
 */
export const tabulate = (
  { cells, root }: Packed,
  ofPair: (head: number, tail: number) => number,
): Float64Array => {
  const values = new Float64Array(root / 2 + 1)
  for (let at = 2; at <= root; at += 2)
    values[at >> 1] = ofPair(values[cells[at]! >> 1]!, values[cells[at | 1]! >> 1]!)
  return values
}

/** A tree's weight, which counts a shared pair each time that it occurs. Over 2^53 it is rounded, and may be infinite. */
export const weightOf = (tree: Packed): number =>
  // A table costs a pass over the whole array, so a tree that may be a small part of it is first counted directly.
  weightWithin(tree.root >> 5, tree) ?? tabulate(tree, (head, tail) => head + tail + 1)[tree.root >> 1]!

/** Counts pair by pair, and returns undefined if there are more than `budget`. */
const weightWithin = (budget: number, { cells, root }: Packed): number | undefined => {
  const pending = [root]
  let weight = 0
  while (pending.length > 0) {
    for (let tree = pending.pop()!; tree !== 0; tree = cells[tree]!) {
      if (++weight > budget) return undefined
      pending.push(cells[tree | 1]!)
    }
  }
  return weight
}

/** A tree's weight, exactly. */
export const exactWeightOf = ({ cells, root }: Packed): bigint => {
  // A weight can have as many bits as the tree has levels, so keeping them all could take quadratic memory. Each weight is
  // kept at some place in `weights`, and that place is reused once the last pair that needs the weight has been reached.
  const lastUse = new Int32Array(root / 2 + 1)
  for (let cell = 2; cell <= (root | 1); cell++) lastUse[cells[cell]! >> 1] = cell
  const places = new Int32Array(root / 2 + 1)
  const weights = [0n]
  const vacant: Array<number> = []
  const take = (cell: number): bigint => {
    const half = cells[cell]! >> 1
    if (half > 0 && lastUse[half] === cell) vacant.push(places[half]!)
    return weights[places[half]!]!
  }
  for (let at = 2; at <= root; at += 2) {
    const weight = take(at) + take(at | 1) + 1n
    weights[(places[at >> 1] = vacant.pop() ?? weights.length)] = weight
  }
  return weights[places[root >> 1]!]!
}
