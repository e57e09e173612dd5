/**
 * How a tree is held: nil is `null`, and a pair is an object with a head and a tail.
 *
 * Every character has at most seven pairs. Those small trees exist once each, and their slots hold their
 * numbers for good, which makes recognising a character one array lookup.
 */
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import { type Inspectable, NodeInspectSymbol } from "effect/Inspectable"
import { notATreeError } from "./foreign.js"
import { hashOfPair, smallHashes } from "./hashes.js"
import { countOf, type Packed, tabulate } from "./packed.js"
import { Packing, PART_OF_ARRAY, WHOLE_ARRAY } from "./packing.js"
import { PairTable } from "./pairTable.js"
import { SMALL_TREES, smallHeads, smallJoin, smallTails } from "./smallTrees.js"
import type { Work } from "./work.js"

export type Tree = Pair | null

/** An immutable pair of trees. Effect's `Equal` and `Hash` see it by structure. */
export class Pair implements Equal.Equal, Inspectable {
  declare readonly head: Tree
  declare readonly tail: Tree
  /** The complement of a small tree's number, or what `packing.ts` keeps here. */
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
    return hashOf(this)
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
    try {
      return pair.#slot
    } catch {
      // Every use of a tree starts here, and the engine's own message would speak only of a private field.
      throw notATreeError(pair)
    }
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

/** Where the pairs that `unpack` has left packed lie. */
export const packedForms: WeakMap<Pair, Packed> = new WeakMap()

/** Whether a pair lies in a packed array, which is quicker to copy from than to walk. */
export const isPacked = (pair: Pair): boolean => Pair.slotOf(pair) >= PART_OF_ARRAY

const packing = new Packing<Pair>({
  slotOf: (pair) => Pair.slotOf(pair),
  setSlot: (pair, slot) => Pair.setSlot(pair, slot),
  formOf: (pair) => packedForms.get(pair)!,
})

const asWholeArray = (tree: Tree): Packed | undefined =>
  tree !== null && Pair.slotOf(tree) === WHOLE_ARRAY ? packedForms.get(tree) : undefined

/** A tree in packed form, with no other pairs. */
export const pack = (tree: Tree): Packed => asWholeArray(tree) ?? packing.atOnce(tree)

/** Like `pack`. Work that is left unfinished must be closed with `return`. */
export function* packInSlices(tree: Tree): Work<Packed> {
  return asWholeArray(tree) ?? (yield* packing.inSlices(tree))
}

/** Like `pack`, but it leaves a part of a packed array where it lies. */
export const locate = (tree: Tree): Packed => (tree && packedForms.get(tree)) ?? pack(tree)

export const equals = (left: Tree, right: Tree): boolean =>
  // Walking side by side is quickest. If it takes more steps than there are pairs, they are shared.
  equalsWithin(1 << 16, left, right) ??
  equalsWithin(countOf(pack(join(left, right))), left, right) ??
  equalsByNumbering(left, right)

const equalsWithin = (budget: number, left: Tree, right: Tree): boolean | undefined => {
  const pending: Array<Tree> = [left, right]
  while (pending.length > 0) {
    const a = pending.pop()!
    const b = pending.pop()!
    if (a === b) continue
    if (Math.max(smallId(a), smallId(b)) >= 0) return false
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

/** Trees that spell up to this many pairs are quicker to hash by recursion than to pack. */
const LIGHT = 512
let pairsToHash = 0
const heavyHashes = new WeakMap<Pair, number>()

const hashOf = (pair: Pair): number => {
  pairsToHash = LIGHT
  let hash = hashIfLight(pair)
  if (pairsToHash >= 0) return hash
  if (heavyHashes.has(pair)) return heavyHashes.get(pair)!
  const packed = pack(pair)
  hash = tabulate(packed, hashOfPair)[packed.root >> 1]!
  heavyHashes.set(pair, hash)
  return hash
}

/** Its result means nothing if it leaves `pairsToHash` below zero. */
const hashIfLight = (tree: Tree): number => {
  if (smallId(tree) >= 0) return smallHashes[smallId(tree)]!
  pairsToHash = isPacked(tree!) ? -1 : pairsToHash - 1
  return pairsToHash < 0 ? 0 : hashOfPair(hashIfLight(tree!.head), hashIfLight(tree!.tail))
}
