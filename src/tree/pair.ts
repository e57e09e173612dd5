/**
 * The class of pairs, with structural equality and hashing. Nil is `null`, and a pair is an object with a head and a tail.
 *
 * Every character is a tree of at most seven pairs. There is only one object for each such small tree (see
 * `smallTrees.ts`), and it carries its own number. So recognising a character takes one array lookup.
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

/** Nil or a pair. */
export type Tree = Pair | null

/** An immutable pair of trees. Effect's `Equal` and `Hash` see it by structure. */
export class Pair implements Equal.Equal, Inspectable {
  declare readonly head: Tree
  declare readonly tail: Tree
  /** In a small tree, the complement of its number, which is negative. In any other pair, a mark that `packing.ts` uses. */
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

  /** The tree as nested pairs, such as `(nil,(nil,nil))`, with `...` for each pair after the first hundred. */
  toString(): string {
    let pairsLeft = 100
    const show = (tree: Tree): string =>
      tree === null ? "nil" : pairsLeft-- > 0 ? `(${show(tree.head)},${show(tree.tail)})` : "..."
    return show(this)
  }

  /** The same short form, for loggers, which would otherwise print the whole tree. To store a tree, use `RawFile`. */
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
      // Nearly every use of a tree comes through here. The engine's own message would speak only of a private field.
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

/** Makes a pair, or finds the one object for it if it is a small tree. */
export const join = (head: Tree, tail: Tree): Pair => {
  const id = smallJoin(smallId(head), smallId(tail))
  return id === 0 ? Pair.make(head, tail, 0) : smallTrees[id]!
}

/** The array and the address of each lazy pair that `unpack.ts` has made. */
export const packedForms: WeakMap<Pair, Packed> = new WeakMap()

/** Whether a pair is lazy. Its tree lies in a packed array, which is far quicker to read than its `head` and `tail`. */
export const isPacked = (pair: Pair): boolean => Pair.slotOf(pair) >= PART_OF_ARRAY

const packing = new Packing<Pair>({
  slotOf: (pair) => Pair.slotOf(pair),
  setSlot: (pair, slot) => Pair.setSlot(pair, slot),
  formOf: (pair) => packedForms.get(pair)!,
})

const asWholeArray = (tree: Tree): Packed | undefined =>
  tree !== null && Pair.slotOf(tree) === WHOLE_ARRAY ? packedForms.get(tree) : undefined

/** A tree as a packed array that holds no other pairs. It does not pause. */
export const pack = (tree: Tree): Packed => asWholeArray(tree) ?? packing.atOnce(tree)

/** Like {@link pack}, in slices. A caller that abandons the generator must call its `return`. */
export function* packInSlices(tree: Tree): Work<Packed> {
  return asWholeArray(tree) ?? (yield* packing.inSlices(tree))
}

/** Whether two trees have the same structure. */
export const equals = (left: Tree, right: Tree): boolean =>
  // Walking the trees side by side is quickest, unless they share subtrees, when it can take exponential time. A walk that
  // takes more steps than the trees have pairs shows that they do. Counting those pairs is put off until it is needed.
  equalsWithin(1 << 16, left, right) ??
  equalsWithin(countOf(pack(join(left, right))), left, right) ??
  equalsByNumbering(left, right)

/** Compares side by side, and returns undefined if that takes more than `budget` steps. */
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

/** Gives each distinct subtree of either tree a number, and compares the numbers of the roots. */
const equalsByNumbering = (left: Tree, right: Tree): boolean => {
  const both = pack(join(left, right))
  const table = new PairTable()
  const numbers = tabulate(both, (head, tail) => table.intern(head, tail))
  return numbers[both.cells[both.root]! >> 1] === numbers[both.cells[both.root | 1]! >> 1]
}

/** A tree whose weight is at most this is quicker to hash by recursion than to pack. */
const LIGHT = 512
/** How many more pairs `hashIfLight` may visit. */
let pairsToHash = 0
/** The hashes of heavier trees, which are worth keeping. */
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

/** Hashes by recursion. It gives up by taking `pairsToHash` below zero, and its result then means nothing. */
const hashIfLight = (tree: Tree): number => {
  if (smallId(tree) >= 0) return smallHashes[smallId(tree)]!
  pairsToHash = isPacked(tree!) ? -1 : pairsToHash - 1
  return pairsToHash < 0 ? 0 : hashOfPair(hashIfLight(tree!.head), hashIfLight(tree!.tail))
}
