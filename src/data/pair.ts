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
 */
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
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

/**
 * Computes a value bottom-up, once for each distinct pair, without recursion.
 * Neither callback may start another fold.
 */
export const fold = <A>(tree: Tree, ofSmall: (id: number) => A, ofPair: (head: A, tail: A) => A): A => {
  if (tree === null || smallId(tree) >= 0) return ofSmall(smallId(tree))
  const visited: Array<Pair> = []
  const values: Array<A> = []
  const isKnown = (child: Tree): boolean =>
    child === null ||
    Pair.slotOf(child) < 0 ||
    (Pair.slotOf(child) < visited.length && visited[Pair.slotOf(child)] === child)
  const valueOf = (child: Tree): A =>
    child === null || Pair.slotOf(child) < 0 ? ofSmall(smallId(child)) : values[Pair.slotOf(child)]!

  const pending: Array<Pair> = [tree]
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

/** The tree that has this number in a table. Equal subtrees are shared. */
export const treeOfTable = (table: PairTable, root: number): Tree => {
  if (root < SMALL_TREES) return smallTrees[root]!
  const trees = new Array<Tree>(root + 1)
  for (let id = 0; id < SMALL_TREES; id++) trees[id] = smallTrees[id]!
  for (let id = SMALL_TREES; id <= root; id++) {
    trees[id] = Pair.make(trees[table.head(id)]!, trees[table.tail(id)]!, 0)
  }
  return trees[root]!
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
