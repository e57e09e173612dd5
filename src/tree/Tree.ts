/**
 * Binary trees, which are the machine's programs and its data. A list is a chain of pairs, linked by their
 * tails.
 *
 * The functions here work on trees of any depth. Their time depends on the pairs that a tree has in memory, and not on how
 * often a shared subtree occurs in it. They are plain functions, so they take no turns and know no `Limits`. To convert a
 * long list without holding up other work, use `Codec.list`.
 */
import * as Option from "effect/Option"
import { Cursor } from "./cursor.js"
import { exactWeightOf, weightOf } from "./packed.js"
import * as pair from "./pair.js"

/** Nil, which is `null`, or a pair of trees. */
export type Tree = Pair | null

/**
 * An immutable pair with a `head` and a `tail`, made by {@link join}. `Equal` and `Hash` see its whole structure.
 * Logs, `String` and `JSON.stringify` show only its first hundred pairs.
 */
export type Pair = pair.Pair

/**
 * Makes a pair, or puts an item in front of a list.
 *
 * @example
 * ```ts
 * import { Tree } from "avram-effect"
 *
 * const pair = Tree.join(null, Tree.unit)
 * console.log(String(pair), pair.tail === Tree.unit) // (nil,(nil,nil)) true
 * ```
 */
export const join: (head: Tree, tail: Tree) => Pair = pair.join

/** `(nil,nil)`: the machine's value for true, and the bit 1. */
export const unit: Pair = join(null, null)

/** Whether a value is a tree. A pair that another copy of this package has made is not one. */
export const isTree = (value: unknown): value is Tree => value === null || value instanceof pair.Pair

/** Whether two trees have the same structure. */
export const equals: (left: Tree, right: Tree) => boolean = pair.equals

/** How many pairs a tree has, if a shared subtree is counted each time that it occurs. */
export const weight = (tree: Tree): bigint => {
  const packed = pair.pack(tree)
  const estimate = weightOf(packed)
  return estimate <= Number.MAX_SAFE_INTEGER ? BigInt(estimate) : exactWeightOf(packed)
}

/** How many items a list has. */
export const length = (list: Tree): number => Cursor.at(list).skip(Infinity)

/**
 * The list of these items.
 *
 * @example
 * ```ts
 * import { Tree } from "avram-effect"
 *
 * const numbers = Tree.fromIterable([1, 2, 3].map(Tree.natural))
 * console.log(Tree.toArray(numbers).map(Tree.toNatural))
 * ```
 */
export const fromIterable = (items: Iterable<Tree>): Tree =>
  Array.from(items).reduceRight<Tree>((list, item) => join(item, list), null)

/** The items of a list. */
export const toArray = (list: Tree): Array<Tree> => {
  const items: Array<Tree> = []
  for (let rest = list; rest !== null; rest = rest.tail) items.push(rest.head)
  return items
}

/**
 * A natural number as the list of its bits, the least significant first. A fraction is dropped, and anything
 * below zero or not finite gives zero. `Codec.natural` refuses such numbers instead.
 */
export const natural = (value: number | bigint): Tree => {
  const whole = typeof value === "bigint" ? value : BigInt(Number.isFinite(value) ? Math.trunc(value) : 0)
  let list: Tree = null
  if (whole > 0n) for (const bit of whole.toString(2)) list = join(bit === "1" ? unit : null, list)
  return list
}

/** The number that a list of bits stands for, or none if an item is neither nil nor {@link unit}. */
export const toNatural = (list: Tree): Option.Option<bigint> => {
  let digits = ""
  for (const rest = Cursor.at(list); !rest.isNil; rest.advance()) {
    // Nil and `unit` are the small trees 0 and 1.
    const bit = rest.headId()
    if (bit !== 0 && bit !== 1) return Option.none()
    digits = `${bit}${digits}`
  }
  return Option.some(BigInt(`0b0${digits}`))
}
