/**
 * Paths and time stamps as virtual code holds them. A path is a list of strings, the file's own name first
 * and its directories after it; the root is the empty string, and nil is standard input or output.
 */
import { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { BACKSLASH, SLASH } from "../data/ascii.js"
import { bytesOfList, type CharacterTable, listOfBytes } from "../data/characters.js"
import { currentTable } from "../data/characterTable.js"
import { strung } from "../data/Text.js"
import { join, type Pair, type Tree } from "../tree/Tree.js"
import { toBytes, toText } from "../bytes/bytes.js"
import {
  BadCharacterInFileName,
  InvalidFileName,
  type MemoryOverflow,
  NullCharacterInFileName,
} from "../errors/Errors.js"
import { reservePairs } from "../services/Limits.js"
import type { Version } from "../services/Version.js"

/** What separates the names in a path. */
export const pathSeparator = "/"

/** The same as {@link pathSeparator}: JavaScript's characters are strings. */
export const pathSeparatorCharacter: typeof pathSeparator = pathSeparator

/** How a path begins in the current directory. */
export const currentDirectoryPrefix = "./"

/** How a path begins in the parent directory. */
export const parentDirectoryPrefix = "../"

/** How a path begins at the root. */
export const rootDirectoryPrefix = "/"

/**
 * The list for a path, given as a string or exact bytes, or nil for none. Separators at the end are ignored,
 * so `"/"` and `""` are both the root.
 */
export const pathRepresentation = (
  path: string | Uint8Array | Option.Option<string>,
): Effect.Effect<Tree, MemoryOverflow, Version> =>
  Effect.gen(function* () {
    const given = Option.isOption(path) ? Option.getOrNull(path) : path
    if (given === null) return null
    const whole = toBytes(given)
    const bytes = whole.subarray(0, whole.findLastIndex((byte) => byte !== SLASH) + 1)
    yield* reservePairs(bytes.length + 1)
    const table = yield* currentTable
    let names: Tree = null
    for (let start = 0, end = 0; start <= bytes.length; start = end + 1) {
      end = bytes.indexOf(SLASH, start)
      if (end < 0) end = bytes.length
      names = join(listOfBytes(bytes.subarray(start, end), table), names)
    }
    return names
  })

/** The ways in which a list can fail to be a path. */
export type PathError = InvalidFileName | BadCharacterInFileName | NullCharacterInFileName

/**
 * The path that a list stands for, or none for standard input or output. The file need not exist, but its
 * names must be printable UTF-8, with no slash or backslash.
 */
export const pathName = (path: Tree): Effect.Effect<Option.Option<string>, PathError, Version> =>
  path === null
    ? Effect.succeedNone
    : Effect.asSome(Effect.flatMap(currentTable, (table) => spell(path, table)))

/** Far beyond any host's own limit. It stops a few shared names from spelling gigabytes. */
const LONGEST_PATH = 1 << 16

const spell = (path: Pair, table: CharacterTable): Either.Either<string, PathError> => {
  if (path.head === null && path.tail === null) return Either.right(rootDirectoryPrefix)
  const names: Array<string> = []
  let size = 0
  for (let rest: Tree = path, component = 0; rest !== null; rest = rest.tail, component++) {
    const bytes = bytesOfList(rest.head, table)
    if ("index" in bytes) return Either.left(new InvalidFileName({ code: 2 }))
    if ((size += bytes.length + 1) > LONGEST_PATH) return Either.left(new InvalidFileName({ code: 1 }))
    const name = toText(bytes)
    const byte = bytes.find(isForbidden) ?? firstChanged(bytes, toBytes(name))
    if (byte === 0) return Either.left(new NullCharacterInFileName({ component }))
    if (byte !== undefined) return Either.left(new BadCharacterInFileName({ component, byte }))
    // Empty names at the front would be separators at the end.
    if (name !== "" || names.length > 0) names.push(name)
  }
  return names.length === 0
    ? Either.left(new InvalidFileName({ code: 3 }))
    : Either.right(names.reverse().join(pathSeparator))
}

const isForbidden = (byte: number): boolean =>
  byte < 32 || byte === 127 || byte === SLASH || byte === BACKSLASH

/** A name that is not UTF-8 does not survive as a string, and would open some other file. */
const firstChanged = (bytes: Uint8Array, again: Uint8Array): number | undefined =>
  bytes.find((byte, at) => byte !== again[at]) ?? (bytes.length === again.length ? undefined : bytes.at(-1))

/** When a file was last changed, as {@link dateOf} words it, or else the string `unknown date`. */
export const dateRepresentation = (
  path: string | Option.Option<string>,
): Effect.Effect<Tree, MemoryOverflow, FileSystem | Version> =>
  Effect.gen(function* () {
    const fs = yield* FileSystem
    const name = typeof path === "string" ? path : Option.getOrNull(path)
    const info = name === null ? Option.none() : yield* Effect.option(fs.stat(name))
    const changed = Option.flatMap(info, ({ mtime }) => mtime)
    return yield* Option.isSome(changed) ? dateOf(changed.value) : strung(UNKNOWN_DATE)
  })

/** An instant as a string in local time, in the form of C's `ctime`: `Sun Mar  4 10:56:40 2001`. */
export const dateOf = (instant: Date): Effect.Effect<Tree, MemoryOverflow, Version> => {
  if (Number.isNaN(instant.getTime())) return strung(UNKNOWN_DATE)
  // The language fixes these two formats, whatever the locale.
  const weekdayAndMonth = instant.toDateString().slice(0, 7)
  const time = instant.toTimeString().slice(0, 8)
  return strung(
    `${weekdayAndMonth} ${String(instant.getDate()).padStart(2)} ${time} ${instant.getFullYear()}`,
  )
}

const UNKNOWN_DATE = "unknown date"
