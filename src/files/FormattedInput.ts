/**
 * Reading a whole file, as text or as data. Text is its bytes split at each 10 and nothing else, so a 13 is
 * an ordinary character. Data may have been saved with other line ends, a byte-order mark, blanks at the ends
 * of lines, or as UTF-16. A source is closed by its own scope, not by these functions.
 */
import * as Effect from "effect/Effect"
import { LINE_FEED } from "../data/ascii.js"
import { currentTable } from "../data/characterTable.js"
import { splitting } from "../data/lines.js"
import { join, type Pair, type Tree, unit } from "../tree/Tree.js"
import { buildTree } from "../data/treeReader.js"
import type { InvalidRawFileFormat, MemoryOverflow } from "../errors/Errors.js"
import { reservePairs } from "../services/Limits.js"
import { sliced } from "../scheduler/slicing.js"
import type { Version } from "../services/Version.js"
import { type ByteSource, readAll } from "./ByteChannel.js"
import { recognizing } from "./dataFile.js"
import { rawTreeIn } from "./rawContents.js"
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
  Effect.gen(function* () {
    const table = yield* currentTable
    const file = yield* sliced(() => recognizing(bytes))
    if (file === undefined) return { _tag: "Text", bytes }
    yield* reservePairs(file.preambleSize)
    const preambleText = joinLines(file.preamble, file.preambleSize)
    const preamble = (yield* sliced(() => splitting(preambleText, table))) ?? unit
    return { _tag: "Data", preamble, contents: yield* buildTree(file.decoder) }
  })

const joinLines = (lines: Iterable<Uint8Array>, maxSize: number): Uint8Array => {
  const text = new Uint8Array(maxSize).fill(LINE_FEED)
  let size = 0
  for (const line of lines) {
    text.set(line, size)
    size += line.length + 1
  }
  return text.subarray(0, Math.max(size - 1, 0))
}

/** Text as a list of strings. One that ends in a line break ends in an empty string; an empty one is nil. */
export const linesOf = (bytes: Uint8Array): Effect.Effect<Tree, MemoryOverflow, Version> =>
  Effect.zipRight(
    reservePairs(bytes.length),
    Effect.flatMap(currentTable, (table) => sliced(() => splitting(bytes, table))),
  )

/**
 * Reads a file of either format. The result's head is the preamble, which is nil only for text, and its tail
 * is the tree or the list of lines. Whatever is not a data file is text.
 */
export const preambleAndContents = <E>(
  source: ByteSource<E>,
): Effect.Effect<Pair, E | MemoryOverflow, Version> =>
  withBytesOf("FormattedInput.preambleAndContents", source, (bytes) =>
    Effect.flatMap(parse(bytes), (file) =>
      file._tag === "Data"
        ? Effect.succeed(join(file.preamble, file.contents))
        : Effect.map(linesOf(bytes), (lines) => join(null, lines)),
    ),
  )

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
