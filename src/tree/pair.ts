/**
 * How a tree is held: nil is `null`, and a pair is an object with a head and a tail.
 *
 * Trees share subtrees exponentially, so a traversal must recognise a pair that it has met. A `Map` costs
 * ten times the traversal itself and holds at most 2^24 entries, so each pair has a private slot instead,
 * where a `Survey` notes its place in a list of visited pairs. A stale slot is harmless: it is believed only if
 * the list agrees.
 *
 * Every character has at most seven pairs. Those small trees exist once each, and their slots hold their
 * numbers for good, which makes recognising a character one array lookup.
 */
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import { type Inspectable, NodeInspectSymbol } from "effect/Inspectable"
import { countOf, newCells, type Packed, Packer, tabulate } from "./packed.js"
import { PairTable } from "./pairTable.js"
import { SMALL_TREES, smallHeads, smallJoin, smallTails } from "./smallTrees.js"

export type Tree = Pair | null

/** An immutable pair of trees. Effect's `Equal` and `Hash` see it by structure. */
export class Pair implements Equal.Equal, Inspectable {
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

  /** The manual's notation, such as `(nil,(nil,nil))`, with `...` for each pair after the first hundred. */
  toString(): string {
    let pairsLeft = 100
    const show = (tree: Tree): string =>
      tree === null ? "nil" : pairsLeft-- > 0 ? `(${show(tree.head)},${show(tree.tail)})` : "..."
    return show(this)
  }

  /** For loggers, which would otherwise spell out the whole tree. To store one, use `RawFile`. */
  toJSON(): unknown {
    return { _id: "Tree", value: this.toString() }
  }

  [NodeInspectSymbol](): unknown {
    return this.toJSON()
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
export const WHOLE_ARRAY: number = 2 ** 30 - 1

/** Where the pairs that `unpack` has left packed lie. */
export const packedForms: WeakMap<Pair, Packed> = new WeakMap()

/** Whether a pair stands for a packed array, which is quicker to copy than to walk. */
export const isPacked = (pair: Pair): boolean => Pair.slotOf(pair) === WHOLE_ARRAY

/** The distinct pairs of a tree, found without recursion. It is good until the next survey of any of them. */
export class Survey {
  /** How many pairs the tree occupies, apart from the small ones. */
  readonly count: number
  /** Each after its halves. */
  private readonly pairs: Array<Pair> = []
  /** The packed arrays in the tree, and the address at which each was last put. */
  private readonly arrays = new Map<Pair, number>()

  constructor(private readonly tree: Tree) {
    const { pairs } = this
    const pending: Array<Pair> = []
    for (let pair = this.isNew(tree) ? tree! : undefined; pair !== undefined; ) {
      const next: Tree = this.isNew(pair.head) ? pair.head : this.isNew(pair.tail) ? pair.tail : null
      if (next !== null) pending.push(pair)
      else Pair.setSlot(pair, pairs.push(pair) - 1)
      pair = next ?? pending.pop()
    }
    this.count = [...this.arrays.keys()].reduce(
      (sum, array) => sum + countOf(packedForms.get(array)!),
      pairs.length,
    )
  }

  /** Adds the tree to a packer that has room for `count` pairs, and gives its address. */
  packInto(packer: Packer): number {
    const { pairs, arrays } = this
    for (const array of arrays.keys()) arrays.set(array, packer.copy(packedForms.get(array)!))
    // None of these pairs is small, so each takes the next cell.
    const first = packer.top
    for (let at = 0; at < pairs.length; at++) {
      packer.pair(this.addressOf(pairs[at]!.head, first), this.addressOf(pairs[at]!.tail, first))
    }
    return this.addressOf(this.tree, first)
  }

  private isNew(tree: Tree): boolean {
    if (tree === null) return false
    const slot = Pair.slotOf(tree)
    if (slot === WHOLE_ARRAY) this.arrays.set(tree, 0)
    return slot >= 0 && slot !== WHOLE_ARRAY && (slot >= this.pairs.length || this.pairs[slot] !== tree)
  }

  private addressOf(tree: Tree, first: number): number {
    if (tree === null) return 0
    const slot = Pair.slotOf(tree)
    return slot < 0 ? 2 * ~slot : slot === WHOLE_ARRAY ? this.arrays.get(tree)! : first + 2 * slot
  }
}

/** A tree in packed form, with no other pairs. */
export const pack = (tree: Tree): Packed => {
  if (tree !== null && isPacked(tree)) return packedForms.get(tree)!
  const survey = new Survey(tree)
  const packer = new Packer(newCells(survey.count))
  return { cells: packer.cells, root: survey.packInto(packer) }
}

/** Like `pack`, but it leaves a part of a packed array where it lies. */
export const locate = (tree: Tree): Packed => (tree && packedForms.get(tree)) ?? pack(tree)

export const equals = (left: Tree, right: Tree): boolean =>
  // Walking side by side is quickest. If it takes more steps than there are pairs, they are shared.
  equalsWithin(1 << 16, left, right) ??
  equalsWithin(new Survey(join(left, right)).count, left, right) ??
  equalsByNumbering(left, right)

const equalsWithin = (budget: number, left: Tree, right: Tree): boolean | undefined => {
  const pending: Array<Tree> = [left, right]
  while (pending.length > 0) {
    const a = pending.pop()!
    const b = pending.pop()!
    if (a === b) continue
    if (smallId(a) >= 0 || smallId(b) >= 0) return false
    if (--budget < 0) return undefined
    pending.push(a.tail, b.tail, a.head, b.head)
  }
  return true
}

const equalsByNumbering = (left: Tree, right: Tree): boolean => {
  const both = pack(join(left, right))
  const table = new PairTable()
  const numbers = tabulate(both, (head, tail) => table.intern(head, tail))
  return numbers[both.cells[both.root]! >> 1] === numbers[both.cells[both.root | 1]! >> 1]
}

const hashToDepth = (tree: Tree, depth: number): number =>
  tree === null || depth === 0 || smallId(tree) >= 0
    ? Math.max(smallId(tree), 0)
    : (Math.imul(hashToDepth(tree.head, depth - 1), 0x01000193) + hashToDepth(tree.tail, depth - 1) + 1) | 0
