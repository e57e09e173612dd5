/**
 * Schemas between trees and JavaScript values, in the representations that virtual code uses.
 *
 * They are ordinary Effect Schemas: decode and encode with `Schema`, and refine or compose them with any other.
 * Characters come from the standard table, whatever version is emulated. A `list` makes a value for each
 * occurrence of a shared subtree and knows no `Limits`, so check `Tree.weight` first if a tree may be vast.
 *
 * @example
 * const Scores = Codec.list(Codec.pair(Codec.string, Codec.natural))
 * const tree = Schema.encodeSync(Scores)([["ada", 3]])
 */
import type { LazyArbitrary } from "effect/Arbitrary"
import type * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import type { AST } from "effect/SchemaAST"
import { LONGEST_STRING, toBytes, toExactText } from "../bytes/bytes.js"
import type { InvalidConcreteSyntax, MemoryOverflow } from "../errors/Errors.js"
import { nowOrSliced } from "../scheduler/slicing.js"
import * as Tree from "../tree/Tree.js"
import { standardTable } from "./characters.js"
import { rawTextOf, treeOfRawText } from "./rawText.js"
import { spelling, stringing } from "./strings.js"

/** A schema whose encoded side is a tree. */
export type Codec<A, R = never> = Schema.Schema<A, Tree.Tree, R>

/** Trees of any shape, from a postfix program that shrinks well: true joins the last two trees, and false adds nil. */
const anyTree: LazyArbitrary<Tree.Tree> = (fc) =>
  fc.array(fc.boolean(), { size: "+1" }).map((steps) => {
    const stack: Array<Tree.Tree> = []
    for (const joins of steps) stack.push(joins ? Tree.join(stack.pop() ?? null, stack.pop() ?? null) : null)
    return Tree.fromIterable(stack)
  })

/** Any tree, as it is. `Arbitrary`, `Pretty` and `Schema.equivalence` work on it. */
export const tree: Codec<Tree.Tree> = Schema.declare<Tree.Tree>(Tree.isTree, {
  identifier: "Tree",
  arbitrary: () => anyTree,
  pretty: () => (value: Tree.Tree) => value?.toString() ?? "nil",
  equivalence: () => Tree.equals,
})

/** Always with a message, because the default one prints the tree, which may be of any size. */
const refuse = (ast: AST, actual: unknown, message: string) =>
  ParseResult.fail(new ParseResult.Type(ast, actual, message))

/** As an issue of Schema's. An `Either` stays one, which spares Schema a fiber. */
const asIssue = <A>(
  ast: AST,
  actual: unknown,
  effect: Effect.Effect<A, InvalidConcreteSyntax | MemoryOverflow>,
): Effect.Effect<A, ParseResult.ParseIssue> =>
  ParseResult.mapError(effect, (error) => {
    const message =
      error._tag === "MemoryOverflow" ? `${error.message}; over the ${error.limit} limit` : error.message
    return new ParseResult.Type(ast, actual, message)
  })

/**
 * A tree as a string in the raw format, for JSON, HTTP and RPC. It writes one line, and reads the text of any data
 * file. A large tree takes turns with other work, and one beyond the `Limits` is refused before it is spelled out.
 *
 * @example
 * Schema.encodeSync(Codec.TreeFromString)(Code.identity) // "d"
 */
export const TreeFromString: Schema.Schema<Tree.Tree, string> = Schema.transformOrFail(
  Schema.String.annotations({ title: "Tree", description: "a tree in avram's raw format" }),
  tree,
  {
    decode: (text, _, ast) => asIssue(ast, text, treeOfRawText(text)),
    encode: (value, _, ast) => asIssue(ast, value, rawTextOf(value)),
  },
).annotations({ identifier: "TreeFromString" })

/** A list of bits as a sign and a magnitude. A last nil is the sign, since no magnitude ends in a zero. */
const signed = (
  bits: Tree.Tree,
  ast: AST,
  expected: string,
): Either.Either<bigint, ParseResult.ParseIssue> => {
  const magnitude = Tree.toNatural(bits)
  if (Option.isNone(magnitude)) return refuse(ast, bits, `Expected ${expected}, but an item is not a bit`)
  const zeros = Tree.length(bits) - (magnitude.value === 0n ? 0 : magnitude.value.toString(2).length)
  if (zeros === 0) return Either.right(magnitude.value)
  return zeros === 1 && magnitude.value > 0n
    ? Either.right(-magnitude.value)
    : refuse(ast, bits, `Expected ${expected}, but the list ends in nil with no 1 before it`)
}

/** An integer of any size, as Ursala has it: the bits of its magnitude, and then a nil if it is negative. */
export const bigInteger: Codec<bigint> = Schema.transformOrFail(tree, Schema.BigIntFromSelf, {
  decode: (bits, _, ast) => signed(bits, ast, "an integer"),
  encode: (value) =>
    ParseResult.succeed(
      value < 0n ? Tree.fromIterable([...Tree.toArray(Tree.natural(-value)), null]) : Tree.natural(value),
    ),
}).annotations({ identifier: "BigInteger" })

/** A natural number of any size: the list of its bits, the least significant first. The last is never nil. */
export const bigNatural: Codec<bigint> = Schema.transformOrFail(tree, Schema.NonNegativeBigIntFromSelf, {
  decode: (bits, _, ast) =>
    Either.flatMap(signed(bits, ast, "a natural number"), (value) =>
      value < 0n
        ? refuse(ast, bits, "Expected a natural number, but the list ends in nil, as a negative one does")
        : Either.right(value),
    ),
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
  decode: (characters, _, ast) =>
    ParseResult.flatMap(
      asIssue(
        ast,
        characters,
        nowOrSliced(() => spelling(characters, standardTable())),
      ),
      (codes) =>
        "index" in codes
          ? refuse(ast, characters, `Expected a list of characters, but item ${codes.index} is not one`)
          : ParseResult.succeed(codes),
    ),
  encode: (codes, _, ast) =>
    asIssue(
      ast,
      codes,
      nowOrSliced(() => stringing(codes, standardTable())),
    ),
}).annotations({ identifier: "Bytes" })

/** A list of characters that is text in UTF-8. For any other, use {@link bytes}. */
export const string: Codec<string> = Schema.transformOrFail(bytes, Schema.String, {
  decode: (codes, _, ast) => {
    if (codes.length > LONGEST_STRING) return refuse(ast, codes, "Expected text that fits in a string")
    const text = toExactText(codes)
    return typeof text === "string"
      ? ParseResult.succeed(text)
      : refuse(ast, codes, `Expected text in UTF-8, but it is not at item ${text.index}`)
  },
  encode: (text) => ParseResult.succeed(toBytes(text)),
}).annotations({ identifier: "String" })

/** So many doubles, end to end. */
const doubles = (count: number, name: string): Codec<Float64Array<ArrayBuffer>> =>
  Schema.transformOrFail(bytes, Schema.instanceOf(Float64Array), {
    decode: (codes, _, ast) =>
      codes.length === 8 * count
        ? ParseResult.succeed(new Float64Array(codes.slice().buffer))
        : refuse(ast, codes, `Expected the ${8 * count} bytes of ${name}, but there are ${codes.length}`),
    encode: (values) => ParseResult.succeed(new Uint8Array(values.buffer)),
  })

/** A floating-point number as the `math` library has it: its eight bytes, in the host's order. */
export const double: Codec<number> = Schema.transform(doubles(1, "a double"), Schema.Number, {
  decode: (values) => values[0]!,
  encode: (value) => Float64Array.of(value),
}).annotations({ identifier: "Double" })

/** What {@link complex} gives. */
export interface Complex {
  readonly re: number
  readonly im: number
}

/** A number as the `complex` library has it: the bytes of its real part, and then those of its imaginary part. */
export const complex: Codec<Complex> = Schema.transform(
  doubles(2, "a complex number"),
  Schema.Struct({ re: Schema.Number, im: Schema.Number }),
  {
    decode: (values) => ({ re: values[0]!, im: values[1]! }),
    encode: ({ re, im }) => Float64Array.of(re, im),
  },
).annotations({ identifier: "Complex" })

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

/** What {@link rational} gives. */
export interface Rational {
  readonly numerator: bigint
  readonly denominator: bigint
}

/** A fraction as Ursala has it: an integer paired with a natural number above zero. It is not reduced. */
export const rational: Codec<Rational> = Schema.transform(
  pair(bigInteger, bigNatural),
  Schema.Struct({ numerator: Schema.BigIntFromSelf, denominator: Schema.PositiveBigIntFromSelf }),
  {
    decode: ([numerator, denominator]) => ({ numerator, denominator }),
    encode: ({ numerator, denominator }) => [numerator, denominator] as const,
  },
).annotations({ identifier: "Rational" })
