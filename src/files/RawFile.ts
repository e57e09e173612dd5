/**
 * Trees in the raw format, to and from a file, pipe or socket that stays open.
 */
import * as Effect from "effect/Effect"
import type { Tree } from "../tree/Tree.js"
import type { CantWrite, InvalidRawFileFormat, MemoryOverflow } from "../services/Errors.js"
import type { Reporter } from "../services/Reporter.js"
import type { ByteSink, ByteSource } from "./ByteChannel.js"
import { encodeTree } from "./encoding.js"
import { scan, treeIn } from "./receiving.js"
import { nonFatal, type Sent, writeChunks } from "./sending.js"

export type { Sent } from "./sending.js"

/**
 * Reads one tree from a source's current position, ignoring any preamble. It stops at the tree's last
 * character and waits for nothing more, so another tree, or any other bytes, can be read next; the line
 * break that {@link sendList} adds is the first of them.
 */
export const receivedList = <E>(
  source: ByteSource<E>,
): Effect.Effect<Tree, E | InvalidRawFileFormat | MemoryOverflow> =>
  Effect.flatMap(scan(source), (reader) => treeIn(source.name, reader))

/**
 * Writes a tree and a line break, with no preamble. A tree beyond the limits is refused before anything is
 * written. `CantWrite` is not fatal: it is reported, and is the result.
 */
export const sendList = <E>(
  sink: ByteSink<E>,
  tree: Tree,
): Effect.Effect<Sent, Exclude<E, CantWrite> | MemoryOverflow, Reporter> =>
  Effect.flatMap(encodeTree(tree), (chunks) => nonFatal<E>(writeChunks(sink, chunks)))
