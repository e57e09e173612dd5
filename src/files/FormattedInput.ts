/**
 * Reading a whole file, as text or as data. Text is its bytes split at each 10 and nothing else, so a 13 is
 * an ordinary character. Data may have been saved with other line ends, a byte-order mark, blanks at the ends
 * of lines, or as UTF-16. A source is closed by its own scope, not by these functions.
 *
 * @example
 * ```ts
 * import { ByteChannel, FormattedInput, NodeAvram, Tree } from "avram-effect"
 * import { Console, Effect } from "effect"
 *
 * const describe = Effect.gen(function* () {
 *   const source = yield* ByteChannel.openSource("input")
 *   const { head: preamble, tail: contents } = yield* FormattedInput.preambleAndContents(source)
 *   yield* Console.log(preamble === null ? `${Tree.length(contents)} lines of text` : "data")
 * })
 *
 * NodeAvram.runMain(Effect.scoped(describe))
 * ```
 */
import * as Effect from "effect/Effect"
import type { InvalidRawFileFormat, MemoryOverflow } from "../errors/Errors.js"
import type { Version } from "../services/Version.js"
import type { Pair, Tree } from "../tree/Tree.js"
import { type ByteSource, readAll } from "./ByteChannel.js"
import { dataFileOf, preambleAndContentsOf, rawTreeIn, textLinesOf } from "./fileContents.js"
import { onFile } from "./spans.js"

/** A file whose format has been found. Text stays as bytes, which cost far less than {@link linesOf} them. */
export type Parsed =
  | { readonly _tag: "Text"; readonly bytes: Uint8Array }
  | {
      readonly _tag: "Data"
      /** A list of strings without their hashes, or `Tree.unit` if there are none. */
      readonly preamble: Tree
      readonly contents: Tree
    }

/** Finds whether bytes are a data file: an optional preamble, one tree, and nothing else but line breaks. */
export const parse = (bytes: Uint8Array): Effect.Effect<Parsed, MemoryOverflow, Version> =>
  Effect.map(dataFileOf(bytes), (file) =>
    file === undefined ? { _tag: "Text", bytes } : { _tag: "Data", preamble: file.head, contents: file.tail },
  )

/** Text as a list of strings. One that ends in a line break ends in an empty string; an empty one is nil. */
export const linesOf = (bytes: Uint8Array): Effect.Effect<Tree, MemoryOverflow, Version> => textLinesOf(bytes)

/**
 * Reads a file of either format. The result's head is the preamble, which is nil only for text, and its tail
 * is the tree or the list of lines. Whatever is not a data file is text.
 */
export const preambleAndContents = <E>(
  source: ByteSource<E>,
): Effect.Effect<Pair, E | MemoryOverflow, Version> =>
  withBytesOf("FormattedInput.preambleAndContents", source, preambleAndContentsOf)

/** Reads a source to its end and passes the bytes to `use`, all under one span. */
const withBytesOf = <A, E, E1>(
  span: string,
  source: ByteSource<E>,
  use: (bytes: Uint8Array) => Effect.Effect<A, E1, Version>,
): Effect.Effect<A, E | E1 | MemoryOverflow, Version> =>
  Effect.suspend(() => {
    let size: number | undefined
    const loading = Effect.flatMap(readAll(source), (bytes) => {
      size = bytes.length
      return use(bytes)
    })
    return onFile(span, source.name, loading, () => size)
  })

/** Reads a file as lines of text, even if it could be data. */
export function load<E>(
  source: ByteSource<E>,
  format: "text",
): Effect.Effect<Tree, E | MemoryOverflow, Version>
/** Reads the tree in a data file, ignoring the preamble and whatever follows the tree. */
export function load<E>(
  source: ByteSource<E>,
  format: "raw",
): Effect.Effect<Tree, E | InvalidRawFileFormat | MemoryOverflow>
/** Reads a file whose format is known in advance. */
export function load<E>(
  source: ByteSource<E>,
  format: "text" | "raw",
): Effect.Effect<Tree, E | InvalidRawFileFormat | MemoryOverflow, Version>
export function load<E>(
  source: ByteSource<E>,
  format: "text" | "raw",
): Effect.Effect<Tree, E | InvalidRawFileFormat | MemoryOverflow, Version> {
  return withBytesOf("FormattedInput.load", source, (bytes) =>
    format === "text" ? linesOf(bytes) : rawTreeIn(source.name, bytes),
  )
}
