/**
 * Characters and strings as trees. A string is a list of characters, one for each byte of its UTF-8.
 *
 * The plain forms follow the character table of the emulated `Version`; the standard forms always use
 * today's. C's fatal and recoverable forms both fail with a tagged error here, and neither exits.
 */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { LONGEST_STRING, toBytes, toExactText } from "../bytes/bytes.js"
import * as Errors from "../errors/Errors.js"
import { InvalidConcreteSyntax, InvalidPrompt, InvalidTextFormat, MemoryOverflow } from "../errors/Errors.js"
import { Limits, reserveBytes } from "../services/Limits.js"
import { allocating, sliced } from "../scheduler/slicing.js"
import type { Version } from "../services/Version.js"
import { LINE_FEED, RETURN } from "./ascii.js"
import { type CharacterTable, standardTable } from "./characters.js"
import { currentTable } from "./characterTable.js"
import { measuring, type Position } from "./lines.js"
import { locating } from "./packedForm.js"
import { decodeString, encodeString } from "./strings.js"
import { fromIterable, length, type Pair, type Tree } from "../tree/Tree.js"
import { scanning } from "./treeReader.js"

/** The tree for a character code, which is masked into the range 0 to 255. It is shared, not built. */
export const characterRepresentation = (code: number): Effect.Effect<Pair, never, Version> =>
  Effect.map(currentTable, (table) => table.trees[code & 0xff]!)

/** {@link characterRepresentation} by today's table. */
export const standardCharacterRepresentation = (code: number): Pair => standardTable().trees[code & 0xff]!

/** The code of a character, or none (C's -1) for any other tree. */
export const characterCode = (tree: Tree): Effect.Effect<Option.Option<number>, never, Version> =>
  Effect.map(currentTable, (table) => codeIn(table, tree))

/** {@link characterCode} by today's table. */
export const standardCharacterCode = (tree: Tree): Option.Option<number> => codeIn(standardTable(), tree)

/** The list of the characters of a string, as UTF-8, or of exactly these bytes. */
export const strung = (text: string | Uint8Array): Effect.Effect<Tree, MemoryOverflow, Version> =>
  Effect.flatMap(currentTable, (table) => encodeString(toBytes(text), table))

/** {@link strung} by today's table. */
export const standardStrung = (text: string | Uint8Array): Effect.Effect<Tree, MemoryOverflow> =>
  Effect.suspend(() => encodeString(toBytes(text), standardTable()))

/** The same as {@link strung}, whose overflow is already recoverable. */
export const recoverableStrung: typeof strung = strung

/** The same as {@link standardStrung}, whose overflow is already recoverable. */
export const recoverableStandardStrung: typeof standardStrung = standardStrung

/**
 * The string that a list of characters spells, which must be UTF-8. As in C, it may not hold the null character.
 * Use {@link unstrungBytes} where every byte must be kept.
 */
export const unstrung = (string: Tree): Effect.Effect<string, InvalidTextFormat | MemoryOverflow, Version> =>
  Effect.flatMap(unstrungBytes(string), (bytes) => stringOf(bytes, notText))

/** {@link unstrung} by today's table. */
export const standardUnstrung = (string: Tree): Effect.Effect<string, InvalidTextFormat | MemoryOverflow> =>
  Effect.flatMap(standardUnstrungBytes(string), (bytes) => stringOf(bytes, notText))

/** Exactly the bytes that a list of characters spells, nulls included. */
export const unstrungBytes = (
  string: Tree,
): Effect.Effect<Uint8Array, InvalidTextFormat | MemoryOverflow, Version> =>
  Effect.flatMap(currentTable, (table) => decodeString(string, table, notText))

/** {@link unstrungBytes} by today's table. */
export const standardUnstrungBytes = (
  string: Tree,
): Effect.Effect<Uint8Array, InvalidTextFormat | MemoryOverflow> =>
  Effect.suspend(() => decodeString(string, standardTable(), notText))

/**
 * The tree that a string spells in the concrete syntax. Line breaks and whatever follows the tree are ignored.
 *
 * @example
 * const cat = Text.scannedList("sKYQNTP\\")
 */
export const scannedList = (code: string): Effect.Effect<Tree, InvalidConcreteSyntax | MemoryOverflow> =>
  multiscanned([code])

/** {@link scannedList} of several strings end to end. */
export const multiscanned = (
  pieces: ReadonlyArray<string>,
): Effect.Effect<Tree, InvalidConcreteSyntax | MemoryOverflow> =>
  Effect.flatMap(
    sliced(() => scanning(pieces)),
    (reader) => reader.finish((fault) => new InvalidConcreteSyntax(fault)),
  )

/** A list of strings as one string with 13 10 between them, as a terminal shows lines. It must be UTF-8, with no nulls. */
export const prompt = (strings: Tree): Effect.Effect<string, InvalidTextFormat | MemoryOverflow, Version> =>
  joinedByCrLf(strings, (position) => new InvalidTextFormat({ ...position, code: 2 }))

/** {@link prompt}, failing with the message that virtual code gets from the `interact` combinator. */
export const recoverablePrompt = (
  strings: Tree,
): Effect.Effect<string, InvalidPrompt | MemoryOverflow, Version> =>
  joinedByCrLf(strings, (position) => new InvalidPrompt(position))

/** An error's message as a list of strings, the form in which C returns it and virtual code handles it. */
export const errorList = (error: Errors.Reportable): Effect.Effect<Tree, MemoryOverflow, Version> =>
  Effect.map(Effect.forEach(Errors.lines(error), strung), fromIterable)

const codeIn = (table: CharacterTable, tree: Tree): Option.Option<number> =>
  Option.liftPredicate(table.codeOf(tree), (code) => code >= 0)

const notText = (index: number): InvalidTextFormat => new InvalidTextFormat({ index })

/** A string, or the error that `invalid` makes of the place of a null or of bytes that are not UTF-8. */
const stringOf = <E>(
  bytes: Uint8Array,
  invalid: (index: number) => E,
): Effect.Effect<string, E | MemoryOverflow> => {
  if (bytes.length > LONGEST_STRING) return Effect.fail(new MemoryOverflow({ limit: "memory" }))
  if (bytes.includes(0)) return Effect.fail(invalid(bytes.indexOf(0)))
  const text = toExactText(bytes)
  return typeof text === "string" ? Effect.succeed(text) : Effect.fail(invalid(text.index))
}

const joinedByCrLf = <E>(
  strings: Tree,
  invalid: (position: Position) => E,
): Effect.Effect<string, E | MemoryOverflow, Version> =>
  Effect.gen(function* () {
    if (strings === null) return ""
    const table = yield* currentTable
    const limit = Math.min((yield* Limits).memory, LONGEST_STRING)
    const measured = yield* sliced(function* () {
      return yield* measuring(yield* locating(strings), table, limit)
    })
    if (typeof measured !== "number") return yield* Effect.fail(invalid(measured))
    const size = measured + length(strings) - 1
    yield* reserveBytes(size > LONGEST_STRING ? Number.POSITIVE_INFINITY : size)
    const bytes = yield* allocating(() => new Uint8Array(size))
    let at = 0
    for (let rest: Tree = strings; rest !== null; rest = rest.tail) {
      for (let string = rest.head; string !== null; string = string.tail)
        bytes[at++] = table.codeOf(string.head)
      if (rest.tail !== null) {
        bytes[at++] = RETURN
        bytes[at++] = LINE_FEED
      }
    }
    return yield* stringOf(bytes, (offset) => invalid(positionOf(strings, offset)))
  })

/** Where a byte of a prompt came from. */
const positionOf = (strings: Pair, offset: number): Position => {
  let [rest, line, index] = [strings, 0, offset]
  for (; index >= length(rest.head) && rest.tail !== null; rest = rest.tail, line++)
    index -= length(rest.head) + 2
  return { line, index }
}
