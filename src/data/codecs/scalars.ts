/** The codecs that have no other codec inside them: booleans, strings and numbers. */
import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Predicate from "effect/Predicate"
import * as Schema from "effect/Schema"
import type { AST } from "effect/SchemaAST"
import { LONGEST_STRING } from "../../bytes/bytes.js"
import { decodeUtf8, utf8Length } from "../../bytes/utf8.js"
import type { Cursor } from "../../tree/cursor.js"
import type { Tree } from "../../tree/pair.js"
import type { Work } from "../../tree/work.js"
import type { Builder, Built } from "../builder.js"
import { standardTable } from "../characters.js"
import { readString, writeString } from "../strings.js"
import { type Budget, builderForPart, finishPart, OVER_LIMIT, Refusal } from "./converter.js"
import { schemaOf } from "./schemas.js"

/** Why a tree or a value is refused. The default message would print the tree, which may be of any size. */
class Complaint {
  constructor(readonly message: string) {}
}

const overLimit = new Complaint(OVER_LIMIT)

/** How one kind of scalar is converted. */
interface Scalar<A> {
  readonly identifier: string
  readonly type: Schema.Schema<A>
  /** A quicker test than `type`, for the same values. */
  readonly is: (value: unknown) => boolean
  readonly read: (at: Cursor, budget: Budget) => Work<A | Complaint>
  readonly write: (value: A, builder: Builder, budget: Budget) => Work<Built | Complaint>
}

// V8 is slow to call a generator function that is made afresh, so these are declared once and not within `scalar`.
function* readScalar<A>({ read }: Scalar<A>, ast: AST, at: Cursor, budget: Budget): Work<A | Refusal> {
  const result = yield* read(at.copy(), budget)
  return result instanceof Complaint
    ? new Refusal(new ParseResult.Type(ast, at.tree(), result.message))
    : result
}

function* writeScalar<A>(
  { is, type, write }: Scalar<A>,
  ast: AST,
  value: unknown,
  builder: Builder,
  budget: Budget,
): Work<Built | Refusal> {
  const checked = is(value) ? undefined : ParseResult.validateEither(type)(value)
  if (checked !== undefined && Either.isLeft(checked)) return new Refusal(checked.left)
  const result = yield* write(value as A, builder, budget)
  return result instanceof Complaint ? new Refusal(new ParseResult.Type(ast, value, result.message)) : result
}

const scalar = <A>(kind: Scalar<A>): Schema.Schema<A, Tree> =>
  schemaOf(kind.type, { identifier: kind.identifier }, (ast) => ({
    needsObjects: false,
    read: (at, { budget }) => readScalar(kind, ast, at, budget),
    write: (value, builder, { budget }) => writeScalar(kind, ast, value, builder, budget),
  }))

/** Nil is false, and any other tree is true. */
export const boolean: Schema.Schema<boolean, Tree> = scalar({
  identifier: "Boolean",
  type: Schema.Boolean,
  is: Predicate.isBoolean,
  *read(at, budget) {
    if (budget.isDueAfter(1)) yield
    return !at.isNil
  },
  *write(value, builder, budget) {
    if (budget.isDueAfter(1)) yield
    return builder.small(value ? 1 : 0)
  },
})

/** The bytes that a typed array takes, apart from its contents. */
const ARRAY_BYTES = 256
/** The bytes that a string or a bigint takes, apart from its contents. */
const HEADER_BYTES = 32

function* readBytes(at: Cursor, budget: Budget): Work<Uint8Array | Complaint> {
  const bytes = yield* readString(at, standardTable(), budget)
  return bytes instanceof Uint8Array
    ? bytes
    : new Complaint(`Expected a list of characters, but item ${bytes.index} is not one`)
}

function* writeCharacters(
  text: string | Uint8Array,
  builder: Builder,
  budget: Budget,
): Work<Built | Complaint> {
  const size = typeof text === "string" ? yield* utf8Length(text, budget) : text.length
  // The limit is not known before the first yield, so that must come before a large allocation.
  if (budget.isDueAfter(size)) yield
  const part = builderForPart(builder, size)
  if (!budget.spend(size * part.bytesPerPair)) return overLimit
  return finishPart(builder, part, yield* writeString(part, text, standardTable(), budget))
}

/** A list of characters, byte for byte. */
export const bytes: Schema.Schema<Uint8Array, Tree> = scalar({
  identifier: "Bytes",
  type: Schema.Uint8ArrayFromSelf,
  is: Predicate.isUint8Array,
  *read(at, budget) {
    const codes = yield* readBytes(at, budget)
    return codes instanceof Complaint || budget.spend(ARRAY_BYTES + codes.length) ? codes : overLimit
  },
  write: writeCharacters,
})

/** A list of characters that is text in UTF-8. */
export const string: Schema.Schema<string, Tree> = scalar({
  identifier: "String",
  type: Schema.String,
  is: Predicate.isString,
  *read(at, budget) {
    const codes = yield* readBytes(at, budget)
    if (codes instanceof Complaint) return codes
    if (codes.length > LONGEST_STRING) return new Complaint("Expected text that fits in a string")
    // A string takes up to two bytes for each of UTF-8.
    if (!budget.spend(HEADER_BYTES + 2 * codes.length)) return overLimit
    const text = yield* decodeUtf8(codes, budget)
    return typeof text === "string"
      ? text
      : new Complaint(`Expected text in UTF-8, but it is not at item ${text.index}`)
  },
  write: writeCharacters,
})

/** Floating-point numbers pass through here. It is filled and read with no yield in between. */
const doubles = new Float64Array(2)
const bytesOfDoubles = new Uint8Array(doubles.buffer)

/** Reads a list of exactly so many characters into {@link doubles}, or says what is wrong with it. */
function* readDoubles(at: Cursor, size: number, name: string, budget: Budget): Work<Complaint | undefined> {
  if (budget.isDueAfter(size)) yield
  const rest = at.copy()
  if (rest.readCharacters(standardTable().codes, bytesOfDoubles, 0, size) === size && rest.isNil)
    return undefined
  const codes = yield* readBytes(at, budget)
  return codes instanceof Complaint
    ? codes
    : new Complaint(`Expected the ${size} bytes of ${name}, but there are ${codes.length}`)
}

function* writeDoubles(
  first: number,
  second: number,
  size: number,
  builder: Builder,
  budget: Budget,
): Work<Built | Complaint> {
  if (budget.isDueAfter(size)) yield
  if (!budget.spend(size * builder.bytesPerPair)) return overLimit
  doubles[0] = first
  doubles[1] = second
  return builder.string(bytesOfDoubles, 0, size, standardTable(), builder.small(0))
}

/** The eight bytes of a floating-point number. */
export const double: Schema.Schema<number, Tree> = scalar({
  identifier: "Double",
  type: Schema.Number,
  is: Predicate.isNumber,
  *read(at, budget) {
    return (yield* readDoubles(at, 8, "a double", budget)) ?? doubles[0]!
  },
  write: (value, builder, budget) => writeDoubles(value, 0, 8, builder, budget),
})

/** The bytes that an object of two doubles takes. */
const COMPLEX_BYTES = 80

/** The bytes of a real part, and then those of an imaginary part. */
export const complex: Schema.Schema<{ readonly re: number; readonly im: number }, Tree> = scalar({
  identifier: "Complex",
  type: Schema.Struct({ re: Schema.Number, im: Schema.Number }),
  is: (value) => Predicate.isRecord(value) && typeof value.re === "number" && typeof value.im === "number",
  *read(at, budget) {
    if (!budget.spend(COMPLEX_BYTES)) return overLimit
    return (yield* readDoubles(at, 16, "a complex number", budget)) ?? { re: doubles[0]!, im: doubles[1]! }
  },
  write: ({ re, im }, builder, budget) => writeDoubles(re, im, 16, builder, budget),
})

/** Bits are gathered in a number this many at a time. It is a whole number of hexadecimal digits. */
const WORD_BITS = 48

/**
 * Reads a list of bits, the least significant first. No magnitude ends in a zero, so one last nil can be a minus sign.
 * The result is a `number` if it has few bits, which is far quicker to make than a `bigint`.
 */
function* readInteger(at: Cursor, name: string, budget: Budget): Work<number | bigint | Complaint> {
  let lowerDigits = ""
  let word = 0
  let weight = 1
  let length = 0
  let lastZeros = 0
  for (; !at.isNil; at.advance()) {
    // Nil and (nil,nil) are the small trees 0 and 1.
    const bit = at.headId()
    if (bit !== 0 && bit !== 1) return new Complaint(`Expected ${name}, but an item is not a bit`)
    lastZeros = bit === 0 ? lastZeros + 1 : 0
    word += bit * weight
    weight *= 2
    if (++length % WORD_BITS !== 0) continue
    lowerDigits = word.toString(16).padStart(WORD_BITS / 4, "0") + lowerDigits
    word = 0
    weight = 1
    if (budget.isDueAfter(WORD_BITS)) yield
  }
  if (budget.isDueAfter(length % WORD_BITS)) yield
  if (lastZeros > 1 || (lastZeros === 1 && length === 1))
    return new Complaint(`Expected ${name}, but the list ends in nil with no 1 before it`)
  if (!budget.spend(length >> 3)) return overLimit
  const magnitude = lowerDigits === "" ? word : BigInt(`0x${word.toString(16)}${lowerDigits}`)
  return lastZeros === 0 ? magnitude : -magnitude
}

function* readNatural(at: Cursor, budget: Budget): Work<number | bigint | Complaint> {
  const value = yield* readInteger(at, "a natural number", budget)
  return value instanceof Complaint || value >= 0
    ? value
    : new Complaint("Expected a natural number, but the list ends in nil, as a negative one does")
}

function* writeInteger(value: number | bigint, builder: Builder, budget: Budget): Work<Built | Complaint> {
  const digits = value > 0 ? value.toString(2) : value < 0 ? (-value).toString(2) : ""
  if (budget.isDueAfter(digits.length)) yield
  const part = builderForPart(builder, digits.length + 1)
  if (!budget.spend(digits.length * part.bytesPerPair)) return overLimit
  // A minus sign is the list of one nil, which is (nil,nil).
  let list = part.small(value < 0 ? 1 : 0)
  for (let at = 0; at < digits.length; at++) {
    list = part.join(part.small(digits[at] === "1" ? 1 : 0), list)
    if (budget.isDueAfter(1)) yield
  }
  return finishPart(builder, part, list)
}

const asBigInt = (value: number | bigint | Complaint, budget: Budget): bigint | Complaint =>
  value instanceof Complaint ? value : budget.spend(HEADER_BYTES) ? BigInt(value) : overLimit

/** An integer of any size. */
export const bigInteger: Schema.Schema<bigint, Tree> = scalar({
  identifier: "BigInteger",
  type: Schema.BigIntFromSelf,
  is: Predicate.isBigInt,
  *read(at, budget) {
    return asBigInt(yield* readInteger(at, "an integer", budget), budget)
  },
  write: writeInteger,
})

/** A natural number of any size. */
export const bigNatural: Schema.Schema<bigint, Tree> = scalar({
  identifier: "BigNatural",
  type: Schema.NonNegativeBigIntFromSelf,
  is: (value) => typeof value === "bigint" && value >= 0n,
  *read(at, budget) {
    return asBigInt(yield* readNatural(at, budget), budget)
  },
  write: writeInteger,
})

/** A natural number that a `number` holds exactly. */
export const natural: Schema.Schema<number, Tree> = scalar({
  identifier: "Natural",
  type: Schema.NonNegativeInt,
  is: (value) => typeof value === "number" && Number.isSafeInteger(value) && value >= 0,
  *read(at, budget) {
    const value = yield* readNatural(at, budget)
    if (value instanceof Complaint) return value
    return value <= Number.MAX_SAFE_INTEGER
      ? Number(value)
      : new Complaint("Expected a natural number of at most 53 bits")
  },
  write: writeInteger,
})
