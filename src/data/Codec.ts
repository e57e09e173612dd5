/**
 * Schemas between trees and JavaScript values, in the representations that virtual code uses.
 *
 * They are ordinary Effect Schemas: decode and encode with `Schema`, and refine or compose them with any other.
 * Characters come from the standard table, whatever version is emulated. Decoding makes a value for each
 * occurrence of a shared subtree and knows no `Limits`, so check `Tree.weight` first if a tree may be vast.
 *
 * @example
 * const Scores = Codec.list(Codec.pair(Codec.string, Codec.natural))
 * const tree = Schema.encodeSync(Scores)([["ada", 3]])
 */
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { toBytes } from "../services/bytes.js"
import { bytesOfList, listOfBytes, standardTable } from "./characters.js"
import * as Tree from "../tree/Tree.js"

/** A schema whose encoded side is a tree. */
export type Codec<A, R = never> = Schema.Schema<A, Tree.Tree, R>

/** Any tree, as it is. */
export const tree: Codec<Tree.Tree> = Schema.declare(Tree.isTree, { identifier: "Tree" })

/** Always with a message, because the default one prints the tree, which may be of any size. */
const refuse = (ast: Schema.Schema.Any["ast"], actual: unknown, message: string) =>
  ParseResult.fail(new ParseResult.Type(ast, actual, message))

/** A natural number of any size: the list of its bits, the least significant first. */
export const bigNatural: Codec<bigint> = Schema.transformOrFail(tree, Schema.NonNegativeBigIntFromSelf, {
  decode: (bits, _, ast) =>
    Option.match(Tree.toNatural(bits), {
      onNone: () => refuse(ast, bits, "Expected a natural number, but an item is not a bit"),
      onSome: ParseResult.succeed,
    }),
  encode: (value) => ParseResult.succeed(Tree.natural(value)),
}).annotations({ identifier: "BigNatural" })

/** A natural number up to `Number.MAX_SAFE_INTEGER`. */
export const natural: Codec<number> = Schema.transformOrFail(bigNatural, Schema.NonNegativeInt, {
  decode: (value, _, ast) =>
    value <= Number.MAX_SAFE_INTEGER
      ? ParseResult.succeed(Number(value))
      : refuse(ast, value, "Expected a natural number of at most 53 bits"),
  encode: (value) => ParseResult.succeed(BigInt(value)),
}).annotations({ identifier: "Natural" })

/** Nil is false, and any other tree is true. True is encoded as `(nil, nil)`. */
export const boolean: Codec<boolean> = Schema.transform(tree, Schema.Boolean, {
  decode: (value) => value !== null,
  encode: (value) => (value ? Tree.unit : null),
}).annotations({ identifier: "Boolean" })

/** A list of characters, byte for byte. */
export const bytes: Codec<Uint8Array> = Schema.transformOrFail(tree, Schema.Uint8ArrayFromSelf, {
  decode: (characters, _, ast) => {
    const codes = bytesOfList(characters, standardTable())
    return codes instanceof Uint8Array
      ? ParseResult.succeed(codes)
      : refuse(ast, characters, `Expected a list of characters, but item ${codes.index} is not one`)
  },
  encode: (codes) => ParseResult.succeed(listOfBytes(codes, standardTable())),
}).annotations({ identifier: "Bytes" })

/** A list of characters that is text in UTF-8. For any other, use {@link bytes}. */
export const string: Codec<string> = Schema.transformOrFail(bytes, Schema.String, {
  decode: (codes, _, ast) =>
    ParseResult.try({
      try: () => new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(codes),
      catch: () => new ParseResult.Type(ast, codes, "Expected text in UTF-8"),
    }),
  encode: (text) => ParseResult.succeed(toBytes(text)),
}).annotations({ identifier: "String" })

/** A floating-point number as the `math` library has it: its eight bytes, in the host's order. */
export const double: Codec<number> = Schema.transformOrFail(bytes, Schema.Number, {
  decode: (codes, _, ast) =>
    codes.length === Float64Array.BYTES_PER_ELEMENT
      ? ParseResult.succeed(new Float64Array(codes.slice().buffer)[0]!)
      : refuse(ast, codes, `Expected the 8 bytes of a double, but there are ${codes.length}`),
  encode: (value) => ParseResult.succeed(new Uint8Array(Float64Array.of(value).buffer)),
}).annotations({ identifier: "Double" })

const items: Codec<ReadonlyArray<Tree.Tree>> = Schema.transform(tree, Schema.Array(tree), {
  decode: (value) => Tree.toArray(value),
  encode: (values) => Tree.fromIterable(values),
}).annotations({ identifier: "List" })

/** A list whose items are all of one kind. */
export const list = <A, R>(item: Codec<A, R>): Codec<ReadonlyArray<A>, R> =>
  Schema.compose(items, Schema.Array(item))

const sides: Codec<readonly [Tree.Tree, Tree.Tree]> = Schema.transformOrFail(tree, Schema.Tuple(tree, tree), {
  decode: (value, _, ast) =>
    value === null
      ? refuse(ast, value, "Expected a pair, but it is nil")
      : ParseResult.succeed([value.head, value.tail] as const),
  encode: ([head, tail]) => ParseResult.succeed(Tree.join(head, tail)),
}).annotations({ identifier: "Pair" })

/** A pair, as a tuple of its head and its tail. Nest it on the right for longer tuples. */
export const pair = <A, B, RA, RB>(head: Codec<A, RA>, tail: Codec<B, RB>): Codec<readonly [A, B], RA | RB> =>
  Schema.compose(sides, Schema.Tuple(head, tail))
