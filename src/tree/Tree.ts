/**
 * Binary trees, which are the machine's programs and its data. A list is a chain of pairs, linked by their
 * tails. Every function here works on trees of any depth, and costs what a tree occupies in memory, however
 * much more it spells by sharing.
 */
import * as Option from "effect/Option"
import { exactWeightOf, weightOf } from "./packed.js"
import * as pair from "./pair.js"

/** Nil, which is `null`, or a pair of trees. */
export type Tree = Pair | null

/**
 * An immutable pair with a `head` and a `tail`, made by {@link join}. `Equal` and `Hash` see its whole structure.
 * Logs, `String` and `JSON.stringify` show only its first hundred pairs.
 */
export type Pair = pair.Pair

/** Makes a pair, or puts an item in front of a list. */
export const join: (head: Tree, tail: Tree) => Pair = pair.join

/** `(nil,nil)`: the machine's value for true, and the bit 1. */
export const unit: Pair = join(null, null)

/** Tells trees from other values. */
export const isTree = (value: unknown): value is Tree => value === null || value instanceof pair.Pair

/** Whether two trees have the same structure. */
export const equals: (left: Tree, right: Tree) => boolean = pair.equals

/** How many pairs a tree spells, a shared subtree counting each time that it occurs. */
export const weight = (tree: Tree): bigint => {
  const packed = pair.pack(tree)
  const estimate = weightOf(packed)
  return estimate <= Number.MAX_SAFE_INTEGER ? BigInt(estimate) : exactWeightOf(packed)
}

/** How many items a list has. */
export const length = (list: Tree): number => {
  let count = 0
  // A packed list is counted where it lies, since walking it would unpack it.
  const packed = list && pair.packedForms.get(list)
  if (packed) for (let rest = packed.root; rest !== 0; rest = packed.cells[rest | 1]!) count++
  else for (let rest = list; rest !== null; rest = rest.tail) count++
  return count
}

/** The list of these items. */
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
  const bits = toArray(list).reverse()
  return bits.every((bit) => bit === null || bit === unit)
    ? Option.some(BigInt(`0b0${bits.map((bit) => (bit === null ? "0" : "1")).join("")}`))
    : Option.none()
}
