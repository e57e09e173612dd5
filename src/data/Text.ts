/**
 * Characters and strings as trees. A string is a list of characters, one for each byte of its UTF-8.
 *
 * Functions with `standard` in their names use the current character table. The others use the table of the emulated
 * `Version`. Where the C library has a fatal and a recoverable form of a function, both fail with a tagged error here.
 */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { LONGEST_STRING } from "../bytes/bytes.js"
import { decodeUtf8, utf8Length } from "../bytes/utf8.js"
import * as Errors from "../errors/Errors.js"
import {
  InvalidConcreteSyntax,
  InvalidPrompt,
  InvalidTextFormat,
  type MemoryOverflow,
} from "../errors/Errors.js"
import { sliced } from "../scheduler/slicing.js"
import { failWith, type Task } from "../scheduler/tasks.js"
import { bytesPerPair, type Settings } from "../services/Limits.js"
import type { Version } from "../services/Version.js"
import type { Pair, Tree } from "../tree/Tree.js"
import { Pacer, type Work } from "../tree/work.js"
import { builderFor } from "./builder.js"
import { type CharacterTable, standardTable } from "./characters.js"
import { currentTable } from "./characterTable.js"
import { convert, convertText, overflow } from "./conversion.js"
import type { Position } from "./lines.js"
import { positionInPrompt, promptBytes } from "./prompts.js"
import { type BadItem, decodeString, encodeString, writeString } from "./strings.js"
import { scanning } from "./treeReader.js"

/** The tree for a character code, which is masked into the range 0 to 255. There is one object for each character. */
export const characterRepresentation = (code: number): Effect.Effect<Pair, never, Version> =>
  Effect.map(currentTable, (table) => table.trees[code & 0xff]!)

/** {@link characterRepresentation} by the current table. */
export const standardCharacterRepresentation = (code: number): Pair => standardTable().trees[code & 0xff]!

/** The code of a character, or none (C's -1) for any other tree. */
export const characterCode = (tree: Tree): Effect.Effect<Option.Option<number>, never, Version> =>
  Effect.map(currentTable, (table) => codeIn(table, tree))

/** {@link characterCode} by the current table. */
export const standardCharacterCode = (tree: Tree): Option.Option<number> => codeIn(standardTable(), tree)

/**
 * The list of the characters of a string, as UTF-8, or of exactly these bytes.
 *
 * @example
 * ```ts
 * import { Code, Machine, Text, Version } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const desserts = Text.strung("stressed").pipe(
 *   Effect.flatMap((text) => Machine.apply(Code.reverse, text)),
 *   Effect.flatMap(Text.unstrung),
 *   Effect.provide(Version.layer),
 * )
 * ```
 */
export const strung = (text: string | Uint8Array): Effect.Effect<Tree, MemoryOverflow, Version> =>
  convertText((table, limits) => encodeString(text, table, limits))

/** {@link strung} by the current table. */
export const standardStrung = (text: string | Uint8Array): Effect.Effect<Tree, MemoryOverflow> =>
  convert((limits) => encodeString(text, standardTable(), limits))

/** The same as {@link strung}, under the name of C's recoverable form. */
export const recoverableStrung: typeof strung = strung

/** The same as {@link standardStrung}, under the name of C's recoverable form. */
export const recoverableStandardStrung: typeof standardStrung = standardStrung

/**
 * The string that a list of characters spells, which must be UTF-8. As in C, it may not hold the null character.
 * Use {@link unstrungBytes} where every byte must be kept.
 *
 * @example
 * ```ts
 * import { Text, type Tree } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const describe = (tree: Tree.Tree) =>
 *   Text.unstrung(tree).pipe(
 *     Effect.catchTag("InvalidTextFormat", ({ index }) => Effect.succeed(`item ${index} is not text`)),
 *   )
 * ```
 */
export const unstrung = (string: Tree): Effect.Effect<string, InvalidTextFormat | MemoryOverflow, Version> =>
  convertText((table, limits) => readText(string, table, limits))

/** {@link unstrung} by the current table. */
export const standardUnstrung = (string: Tree): Effect.Effect<string, InvalidTextFormat | MemoryOverflow> =>
  convert((limits) => readText(string, standardTable(), limits))

/** Exactly the bytes that a list of characters spells, nulls included. */
export const unstrungBytes = (
  string: Tree,
): Effect.Effect<Uint8Array, InvalidTextFormat | MemoryOverflow, Version> =>
  convertText((table, limits) => decodeString(string, table, limits, notText))

/** {@link unstrungBytes} by the current table. */
export const standardUnstrungBytes = (
  string: Tree,
): Effect.Effect<Uint8Array, InvalidTextFormat | MemoryOverflow> =>
  convert((limits) => decodeString(string, standardTable(), limits, notText))

/**
 * The tree that a string spells in the concrete syntax, the format of data files. Line breaks and whatever follows the
 * tree are ignored.
 *
 * @example
 * ```ts
 * import { Text } from "avram-effect"
 *
 * const cat = Text.scannedList("sKYQNTP\\") // the program that copies its input
 * ```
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

/** A list of strings as one string with CR LF between them, as a terminal shows lines. It must be UTF-8, with no nulls. */
export const prompt = (strings: Tree): Effect.Effect<string, InvalidTextFormat | MemoryOverflow, Version> =>
  convertText((table, limits) =>
    readPrompt(strings, table, limits, (position) => new InvalidTextFormat({ ...position, code: 2 })),
  )

/** {@link prompt}, failing with the message that virtual code gets from the `interact` combinator. */
export const recoverablePrompt = (
  strings: Tree,
): Effect.Effect<string, InvalidPrompt | MemoryOverflow, Version> =>
  convertText((table, limits) =>
    readPrompt(strings, table, limits, (position) => new InvalidPrompt(position)),
  )

/** An error's message as a list of strings, the form in which C returns it and virtual code handles it. */
export const errorList = (error: Errors.Reportable): Effect.Effect<Tree, MemoryOverflow, Version> =>
  convertText((table, limits) => writeLines(Errors.lines(error), table, limits))

const codeIn = (table: CharacterTable, tree: Tree): Option.Option<number> =>
  Option.liftPredicate(table.codeOf(tree), (code) => code >= 0)

const notText = (index: number): InvalidTextFormat => new InvalidTextFormat({ index })

/** Bytes read as UTF-8, or the index of a null or of a sequence that is not valid. */
function* textOf(bytes: Uint8Array): Work<string | BadItem> {
  const text = yield* decodeUtf8(bytes, new Pacer())
  const firstNull = bytes.indexOf(0)
  return firstNull < 0 ? text : { index: firstNull }
}

function* readText(
  list: Tree,
  table: CharacterTable,
  limits: Settings,
): Task<string, InvalidTextFormat | MemoryOverflow> {
  const bytes = yield* decodeString(list, table, limits, notText)
  if (bytes.length > LONGEST_STRING) return yield* overflow()
  const text = yield* textOf(bytes)
  return typeof text === "string" ? text : yield* failWith(notText(text.index))
}

function* readPrompt<E>(
  strings: Tree,
  table: CharacterTable,
  limits: Settings,
  invalid: (position: Position) => E,
): Task<string, E | MemoryOverflow> {
  if (strings === null) return ""
  const text = yield* textOf(yield* promptBytes(strings, table, limits, invalid))
  return typeof text === "string"
    ? text
    : yield* failWith(invalid(yield* positionInPrompt(strings, text.index)))
}

function* writeLines(
  lines: ReadonlyArray<string>,
  table: CharacterTable,
  { memory }: Settings,
): Task<Tree, MemoryOverflow> {
  const pacer = new Pacer()
  let pairs = 0
  for (const line of lines) {
    pairs += 1 + (yield* utf8Length(line, pacer))
    if (pairs * bytesPerPair > memory) return yield* overflow()
    if (pacer.isDueAfter(LINE_EFFORT)) yield
  }
  const builder = builderFor(pairs)
  let list = builder.small(0)
  for (let index = lines.length - 1; index >= 0; index--) {
    list = builder.join(yield* writeString(builder, lines[index]!, table, pacer), list)
    if (pacer.isDueAfter(LINE_EFFORT)) yield
  }
  return builder.finish(list)
}

/** Starting on a line takes about as long as visiting this many pairs. */
const LINE_EFFORT = 16
