/**
 * Paths and time stamps as virtual code holds them. A path is a list of strings, the file's own name first
 * and its directories after it; the root is the empty string, and nil is standard input or output.
 *
 * @example
 * ```ts
 * import { FileName, Version } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const roundTrip = Effect.flatMap(FileName.pathRepresentation("/etc/hosts"), FileName.pathName)
 *
 * console.log(Effect.runSync(Effect.provide(roundTrip, Version.layer))) // Some("/etc/hosts")
 * ```
 */
import { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { BACKSLASH, SLASH } from "../data/ascii.js"
import { builderFor } from "../data/builder.js"
import type { CharacterTable } from "../data/characters.js"
import { tableOf } from "../data/characterTable.js"
import { convertText, overflow, withVersion } from "../data/conversion.js"
import { spelling, writeString } from "../data/strings.js"
import { strung } from "../data/Text.js"
import type { Pair, Tree } from "../tree/Tree.js"
import { Pacer, STRIDE } from "../tree/work.js"
import { toBytes, toText } from "../bytes/bytes.js"
import { encodePiece, pieceBytes } from "../bytes/utf8.js"
import {
  BadCharacterInFileName,
  InvalidFileName,
  type MemoryOverflow,
  NullCharacterInFileName,
} from "../errors/Errors.js"
import { failWith, startTask, type Task } from "../scheduler/tasks.js"
import { bytesPerPair } from "../services/Limits.js"
import type { Version } from "../services/Version.js"
import { dateText } from "./dateText.js"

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
): Effect.Effect<Tree, MemoryOverflow, Version> => {
  const given = Option.isOption(path) ? Option.getOrNull(path) : path
  return given === null
    ? Effect.succeed(null)
    : convertText((table, { memory }) => splittingPath(given, table, memory))
}

/** A string this short is converted with no pause, so its bytes can stay in the buffer that conversions share. */
const SHORT_PATH = 1 << 10

function* splittingPath(
  path: string | Uint8Array,
  table: CharacterTable,
  memory: number,
): Task<Tree, MemoryOverflow> {
  // A string has at least as many bytes as its length, so one that is too long need not be encoded.
  if (path.length * bytesPerPair > memory) return yield* overflow()
  const isShort = typeof path === "string" && path.length <= SHORT_PATH
  const bytes = isShort ? pieceBytes : toBytes(path)
  let size = isShort ? encodePiece(path, 0, path.length) : bytes.length
  const pacer = new Pacer()
  for (; size > 0 && bytes[size - 1] === SLASH; size--) if (pacer.isDueAfter(1)) yield
  if ((size + 1) * bytesPerPair > memory) return yield* overflow()
  const builder = builderFor(size + 1)
  const nil = builder.small(0)
  let names = nil
  for (let start = 0, end = 0; start <= size; start = ++end) {
    for (; end < size && bytes[end] !== SLASH; end++) if (pacer.isDueAfter(1)) yield
    const name =
      end - start < STRIDE
        ? builder.string(bytes, start, end, table, nil)
        : yield* writeString(builder, bytes.subarray(start, end), table, pacer)
    names = builder.join(name, names)
    if (pacer.isDueAfter(1)) yield
  }
  return builder.finish(names)
}

/** The ways in which a list can fail to be a path. */
export type PathError = InvalidFileName | BadCharacterInFileName | NullCharacterInFileName

/**
 * The path that a list stands for, or none for standard input or output. The file need not exist, but its
 * names must be printable UTF-8, with no slash or backslash.
 */
export const pathName = (path: Tree): Effect.Effect<Option.Option<string>, PathError, Version> =>
  path === null
    ? Effect.succeedNone
    : Effect.withFiberRuntime((fiber) =>
        withVersion(fiber, (emulated, current) => startTask(current, spellingPath(path, tableOf(emulated)))),
      )

/** In bytes, far beyond any host's own limit. Without it, a small tree that repeats one name could spell gigabytes. */
const LONGEST_PATH = 1 << 16

function* spellingPath(path: Pair, table: CharacterTable): Task<Option.Option<string>, PathError> {
  if (path.head === null && path.tail === null) return Option.some(rootDirectoryPrefix)
  const names: Array<string> = []
  let size = 0
  for (let rest: Tree = path, component = 0; rest !== null; rest = rest.tail, component++) {
    if (component % 256 === 255) yield
    const bytes = yield* spelling(rest.head, table)
    if ("index" in bytes) return yield* failWith(new InvalidFileName({ code: 2 }))
    if ((size += bytes.length + 1) > LONGEST_PATH) return yield* failWith(new InvalidFileName({ code: 1 }))
    const name = toText(bytes)
    const byte = bytes.find(isForbidden) ?? firstChanged(bytes, toBytes(name))
    if (byte === 0) return yield* failWith(new NullCharacterInFileName({ component }))
    if (byte !== undefined) return yield* failWith(new BadCharacterInFileName({ component, byte }))
    // Empty names at the front of the list would be separators at the end of the path.
    if (name !== "" || names.length > 0) names.push(name)
  }
  if (names.length === 0) return yield* failWith(new InvalidFileName({ code: 3 }))
  return Option.some(names.reverse().join(pathSeparator))
}

const isForbidden = (byte: number): boolean =>
  byte < 32 || byte === 127 || byte === SLASH || byte === BACKSLASH

/**
 * The first byte of a name that changed when the name was decoded and encoded again, which happens if it is not UTF-8.
 * Such a name cannot be a string: that string would open some other file.
 */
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
    return yield* strung(dateText(Option.getOrUndefined(Option.flatMap(info, ({ mtime }) => mtime))))
  })

/** An instant as a string in local time, in the form of C's `ctime`: `Sun Mar  4 10:56:40 2001`. */
export const dateOf = (instant: Date): Effect.Effect<Tree, MemoryOverflow, Version> =>
  strung(dateText(instant))
