/**
 * How a tree is held: nil is `null`, and a pair is an object with a head and a tail.
 *
 * Trees share subtrees exponentially, so a traversal must recognise a pair that it has met. A `Map` costs
 * ten times the traversal itself and holds at most 2^24 entries, so each pair has a private slot instead,
 * where `fold` notes its place in a list of visited pairs. A stale slot is harmless: it is believed only if
 * the list agrees.
 *
 * Every character has at most seven pairs. Those small trees exist once each, and their slots hold their
 * numbers for good, which makes recognising a character one array lookup.
 *
 * A large tree from a file or the machine stays packed behind a pair whose halves are getters. Passing it on to
 * a file or the machine then needs no objects. A caller who goes far into it has it unpacked, once.
 */
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import { countOf, newCells, type Packed, Packer, SMALL_END } from "./packed.js"
import { PairTable } from "./pairTable.js"
import { SMALL_TREES, smallHeads, smallJoin, smallTails } from "./smallTrees.js"

export type Tree = Pair | null

/** An immutable pair of trees. Effect's `Equal` and `Hash` see it by structure. */
export class Pair implements Equal.Equal {
  declare readonly head: Tree
  declare readonly tail: Tree
  /** The complement of a small tree's number, or a place in the list of some traversal. */
  #slot: number

  private constructor(head: Tree, tail: Tree, slot: number) {
    this.head = head
    this.tail = tail
    this.#slot = slot
  }

  [Equal.symbol](that: Equal.Equal): boolean {
    return that instanceof Pair && equals(this, that)
  }

  [Hash.symbol](): number {
    return hashToDepth(this, 6)
  }

  /** @internal */
  static make(head: Tree, tail: Tree, slot: number): Pair {
    return new Pair(head, tail, slot)
  }

  /** @internal */
  static slotOf(pair: Pair): number {
    return pair.#slot
  }

  /** @internal */
  static setSlot(pair: Pair, slot: number): void {
    pair.#slot = slot
  }
}

/** The small trees by number. The first is nil. */
export const smallTrees: ReadonlyArray<Tree> = (() => {
  const trees: Array<Tree> = [null]
  for (let id = 1; id < SMALL_TREES; id++) {
    trees.push(Pair.make(trees[smallHeads[id]!]!, trees[smallTails[id]!]!, ~id))
  }
  return trees
})()

/** A small tree's number, or a negative number for any other tree. */
export const smallId = (tree: Tree): number => (tree === null ? 0 : ~Pair.slotOf(tree))

export const join = (head: Tree, tail: Tree): Pair => {
  const id = smallJoin(smallId(head), smallId(tail))
  return id === 0 ? Pair.make(head, tail, 0) : smallTrees[id]!
}

/** The slot of a pair that stands for the whole of a packed array. */
const WHOLE_ARRAY = 2 ** 30 - 1
/** Smaller trees are unpacked at once. */
const MIN_PACKED = 1 << 10

const packedForms = new WeakMap<Pair, Packed>()

/** Whether a pair stands for a packed array, which is quicker to fold than to walk. */
export const isPacked = (pair: Pair): boolean => Pair.slotOf(pair) === WHOLE_ARRAY

/** Computes a value for each pair of a packed array. They are by half the address. */
const foldPacked = <A>(
  { cells, root }: Packed,
  ofSmall: (id: number) => A,
  ofPair: (head: A, tail: A) => A,
): Array<A> => {
  const values = new Array<A>(root / 2 + 1)
  for (let at = 0; at <= root; at += 2) {
    values[at >> 1] =
      at < SMALL_END ? ofSmall(at >> 1) : ofPair(values[cells[at]! >> 1]!, values[cells[at | 1]! >> 1]!)
  }
  return values
}

/** The tree of a packed array, every pair of which must be part of it. */
export const unpack = (whole: Packed): Tree => {
  const { cells, root } = whole
  if (root < SMALL_END) return smallTrees[root >> 1]!
  let unpacked: Array<Tree> | undefined
  let gettersLeft = countOf(whole) < MIN_PACKED ? 0 : 32 + (countOf(whole) >> 8)
  const treeAt = (address: number): Tree => {
    if (address < SMALL_END) return smallTrees[address >> 1]!
    if (--gettersLeft < 0) {
      unpacked ??= foldPacked<Tree>(
        whole,
        (id) => smallTrees[id]!,
        (head, tail) => Pair.make(head, tail, 0),
      )
      return unpacked[address >> 1]!
    }
    const pair = Pair.make(null, null, address === root ? WHOLE_ARRAY : 0)
    packedForms.set(pair, { cells, root: address })
    return Object.defineProperties(pair, { head: half(cells[address]!), tail: half(cells[address | 1]!) })
  }
  const half = (address: number): PropertyDescriptor => {
    let tree: Tree | undefined
    return { get: () => (tree ??= treeAt(address)) }
  }
  return treeAt(root)
}

/**
 * Computes a value bottom-up, once for each distinct pair, without recursion. `ofPacked` may do a packed array
 * more quickly. No callback may start another fold.
 */
export const fold = <A>(
  tree: Tree,
  ofSmall: (id: number) => A,
  ofPair: (head: A, tail: A) => A,
  ofPacked: (packed: Packed) => A = (packed) => foldPacked(packed, ofSmall, ofPair)[packed.root >> 1]!,
): A => {
  const visited: Array<Pair> = []
  const values: Array<A> = []
  const valuesOfArrays = new Map<Pair, A>()
  const isKnown = (child: Tree): boolean => {
    if (child === null) return true
    const slot = Pair.slotOf(child)
    return slot < 0 || slot === WHOLE_ARRAY || (slot < visited.length && visited[slot] === child)
  }
  const valueOf = (child: Tree): A => {
    if (child === null || Pair.slotOf(child) < 0) return ofSmall(smallId(child))
    if (Pair.slotOf(child) !== WHOLE_ARRAY) return values[Pair.slotOf(child)]!
    if (!valuesOfArrays.has(child)) valuesOfArrays.set(child, ofPacked(packedForms.get(child)!))
    return valuesOfArrays.get(child)!
  }

  const pending: Array<Pair> = isKnown(tree) ? [] : [tree!]
  while (pending.length > 0) {
    const pair = pending[pending.length - 1]!
    if (!isKnown(pair.head)) pending.push(pair.head!)
    else if (!isKnown(pair.tail)) pending.push(pair.tail!)
    else {
      pending.pop()
      values.push(ofPair(valueOf(pair.head), valueOf(pair.tail)))
      Pair.setSlot(pair, visited.length)
      visited.push(pair)
    }
  }
  return valueOf(tree)
}

/** How many pairs a tree occupies, apart from the small ones. */
export const occupancy = (tree: Tree): number => {
  let count = 0
  fold(
    tree,
    () => 0,
    () => ++count,
    (packed) => (count += countOf(packed)),
  )
  return count
}

/** Adds a tree to a packer that has room for its `occupancy`, and gives its address. */
export const packInto = (packer: Packer, tree: Tree): number =>
  fold(
    tree,
    (id) => 2 * id,
    (head, tail) => packer.pair(head, tail),
    (packed) => packer.copy(packed),
  )

/** A tree in packed form, which may lie among other pairs. */
export const pack = (tree: Tree): Packed => {
  const known = tree && packedForms.get(tree)
  if (known) return known
  const packer = new Packer(newCells(occupancy(tree)))
  return { cells: packer.cells, root: packInto(packer, tree) }
}

/** Walking two trees side by side is quickest, but sharing can make it exponential, so it has a budget. */
const WALK_BUDGET = 1 << 16

export const equals = (left: Tree, right: Tree): boolean => {
  const pending: Array<Tree> = [left, right]
  for (let steps = 0; pending.length > 0; steps++) {
    const a = pending.pop()!
    const b = pending.pop()!
    if (a === b) continue
    if (smallId(a) >= 0 || smallId(b) >= 0) return false
    if (steps > WALK_BUDGET) return equalsByNumbering(left, right)
    pending.push(a.tail, b.tail, a.head, b.head)
  }
  return true
}

const equalsByNumbering = (left: Tree, right: Tree): boolean => {
  const table = new PairTable()
  const numberOf = (tree: Tree): number =>
    fold(
      tree,
      (id) => id,
      (head, tail) => table.intern(head, tail),
    )
  return numberOf(left) === numberOf(right)
}

const hashToDepth = (tree: Tree, depth: number): number =>
  tree === null || depth === 0 || smallId(tree) >= 0
    ? Math.max(smallId(tree), 0)
    : (Math.imul(hashToDepth(tree.head, depth - 1), 0x01000193) + hashToDepth(tree.tail, depth - 1) + 1) | 0
