/**
 * Schemas between trees and JavaScript values, in the representations that virtual code uses.
 *
 * They are ordinary Effect Schemas: decode and encode with `Schema`, and refine or compose them with any other. Characters
 * come from the standard table, whatever version is emulated.
 *
 * A large conversion takes turns with other work, and fails with a `ParseError` if what it makes would pass the `memory`
 * limit. That matters because a tree can share its subtrees, while decoding makes a new value for each occurrence. The
 * limit applies to the outermost of these codecs with all that is inside it, and under `Typed` to the whole signature.
 *
 * A few hundred items are converted before any fiber runs, so a conversion that small ignores the limit, except under
 * `Typed`. `Schema.decodeSync` and the other forms that return no Effect have the default limits.
 *
 * @example
 * ```ts
 * import { Codec } from "avram-effect"
 * import { Schema } from "effect"
 *
 * const Scores = Codec.list(Codec.struct({ name: Codec.string, points: Codec.natural }))
 * const tree = Schema.encodeSync(Scores)([{ name: "ada", points: 3 }])
 * const scores = Schema.decodeSync(Scores)(tree)
 * ```
 */
import * as Effect from "effect/Effect"
import type { Option } from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import type { AST } from "effect/SchemaAST"
import type { InvalidConcreteSyntax, MemoryOverflow } from "../errors/Errors.js"
import type { Tree } from "../tree/Tree.js"
import * as scalars from "./codecs/scalars.js"
import { listOf, optionOf, structOf, tupleOf } from "./codecs/structures.js"
import { anyTree } from "./codecs/tree.js"
import { rawTextOf, treeOfRawText } from "./rawText.js"

/** A schema whose encoded side is a tree. */
export type Codec<A, R = never> = Schema.Schema<A, Tree, R>

/** Any tree, as it is. `Arbitrary`, `Pretty` and `Schema.equivalence` work on it. */
export const tree: Codec<Tree> = anyTree

const failingWithIssue = <A>(
  ast: AST,
  actual: unknown,
  effect: Effect.Effect<A, InvalidConcreteSyntax | MemoryOverflow>,
): Effect.Effect<A, ParseResult.ParseIssue> =>
  Effect.mapError(effect, (error) => {
    const message =
      error._tag === "MemoryOverflow" ? `${error.message}; over the ${error.limit} limit` : error.message
    return new ParseResult.Type(ast, actual, message)
  })

/**
 * A tree as a string in the raw format, for JSON, HTTP and RPC. It writes one line, and reads the text of any data
 * file. A large tree takes turns with other work, and one beyond the `Limits` is refused before it is spelled out.
 *
 * @example
 * ```ts
 * import { Code, Codec } from "avram-effect"
 * import { Schema } from "effect"
 *
 * Schema.encodeSync(Codec.TreeFromString)(Code.identity) // "d"
 * ```
 */
export const TreeFromString: Schema.Schema<Tree, string> = Schema.transformOrFail(
  Schema.String.annotations({ title: "Tree", description: "a tree in avram's raw format" }),
  tree,
  {
    decode: (text, _, ast) => failingWithIssue(ast, text, treeOfRawText(text)),
    encode: (value, _, ast) => failingWithIssue(ast, value, rawTextOf(value)),
  },
).annotations({ identifier: "TreeFromString" })

/** An integer of any size, as Ursala has it: the bits of its magnitude, and then a nil if it is negative. */
export const bigInteger: Codec<bigint> = scalars.bigInteger

/** A natural number of any size: the list of its bits, the least significant first. The last is never nil. */
export const bigNatural: Codec<bigint> = scalars.bigNatural

/** A natural number up to `Number.MAX_SAFE_INTEGER`. */
export const natural: Codec<number> = scalars.natural

/** Nil is false, and any other tree is true. True is encoded as `(nil, nil)`. */
export const boolean: Codec<boolean> = scalars.boolean

/** A list of characters, byte for byte. */
export const bytes: Codec<Uint8Array> = scalars.bytes

/** A list of characters that is text in UTF-8. For any other, use {@link bytes}. */
export const string: Codec<string> = scalars.string

/** A floating-point number as the `math` library has it: its eight bytes, in the host's order. */
export const double: Codec<number> = scalars.double

/** What {@link complex} gives. */
export interface Complex {
  readonly re: number
  readonly im: number
}

/** A number as the `complex` library has it: the bytes of its real part, and then those of its imaginary part. */
export const complex: Codec<Complex> = scalars.complex

/**
 * A list whose items are all of one kind.
 *
 * @example
 * ```ts
 * import { Codec } from "avram-effect"
 * import { Effect, Schema } from "effect"
 *
 * const Rows = Codec.list(Codec.list(Codec.double))
 * const tree = Schema.encode(Rows)([[1, 2], [3, 4]]).pipe(Effect.timeout("1 second"))
 * ```
 */
export const list = <A, R>(item: Codec<A, R>): Codec<ReadonlyArray<A>, R> => listOf(item)

/**
 * A value that may be absent: a list of no item or one.
 *
 * @example
 * ```ts
 * import { Codec } from "avram-effect"
 * import { Schema } from "effect"
 *
 * Schema.decodeSync(Codec.option(Codec.natural))(null) // Option.none()
 * ```
 */
export const option = <A, R>(item: Codec<A, R>): Codec<Option<A>, R> => optionOf(item)

/** A pair, as a tuple of its head and its tail. */
export const pair = <A, B, RA, RB>(head: Codec<A, RA>, tail: Codec<B, RB>): Codec<readonly [A, B], RA | RB> =>
  tupleOf([head, tail], "Pair")

/** A codec of any type, as a constraint on the parts of a tuple or a struct. */
type AnyCodec = Schema.Schema.Any & { readonly Encoded: Tree }

/**
 * Pairs nested to the right, as one flat array: `[a, b, c]` is the tree `(a, (b, c))`. A tuple of one field is that field's
 * own tree, and the empty tuple is nil.
 *
 * @example
 * ```ts
 * import { Codec } from "avram-effect"
 * import { Schema } from "effect"
 *
 * const Reading = Codec.tuple(Codec.string, Codec.natural, Codec.double)
 * const tree = Schema.encodeSync(Reading)(["pressure", 3, 101.3])
 * ```
 */
export const tuple = <Fields extends ReadonlyArray<AnyCodec>>(
  ...fields: Fields
): Codec<
  { readonly [Index in keyof Fields]: Schema.Schema.Type<Fields[Index]> },
  Schema.Schema.Context<Fields[number]>
> => tupleOf(fields, "Tuple")

/**
 * An object whose tree is the {@link tuple} of its fields, in the order of the keys given here. JavaScript puts keys that
 * are whole numbers before all others.
 *
 * @example
 * ```ts
 * import { Codec } from "avram-effect"
 * import { Option, Schema } from "effect"
 *
 * const User = Codec.struct({ name: Codec.string, age: Codec.option(Codec.natural) })
 * const tree = Schema.encodeSync(User)({ name: "ada", age: Option.some(36) })
 * ```
 */
export const struct = <Fields extends Readonly<Record<string, AnyCodec>>>(
  fields: Fields,
): Codec<
  { readonly [Key in keyof Fields]: Schema.Schema.Type<Fields[Key]> },
  Schema.Schema.Context<Fields[keyof Fields]>
> => structOf(fields)

/** What {@link rational} gives. */
export interface Rational {
  readonly numerator: bigint
  readonly denominator: bigint
}

/** A fraction as Ursala has it: an integer paired with a natural number above zero. It is not reduced. */
export const rational: Codec<Rational> = struct({
  numerator: bigInteger,
  denominator: Schema.compose(bigNatural, Schema.PositiveBigIntFromSelf),
}).annotations({ identifier: "Rational" })
