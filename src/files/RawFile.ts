/**
 * Reads and writes one tree at a time on a file, pipe or socket that stays open. Trees travel in the raw format, which is
 * how avram stores a tree as printable characters.
 *
 * @example
 * ```ts
 * import { ByteChannel, RawFile, Tree } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const roundTrip = Effect.gen(function* () {
 *   const sink = ByteChannel.collector()
 *   yield* RawFile.write(sink, Tree.natural(42))
 *   return yield* RawFile.receivedList(ByteChannel.fromBytes(sink.bytes()))
 * })
 *
 * console.log(Tree.equals(Effect.runSync(roundTrip), Tree.natural(42))) // true
 * ```
 */
import * as Effect from "effect/Effect"
import { encodeTree } from "../data/encoder.js"
import type { Tree } from "../tree/Tree.js"
import type { CantWrite, InvalidRawFileFormat, MemoryOverflow } from "../errors/Errors.js"
import type { Reporter } from "../services/Reporter.js"
import type { ByteSink, ByteSource } from "./ByteChannel.js"
import { scan, treeIn } from "./receiving.js"
import { nonFatal, type Sent, writeEncoded } from "./sending.js"
import { onFile } from "./spans.js"

export type { Sent } from "./sending.js"

/**
 * Reads one tree from a source's current position, ignoring any preamble. It stops at the tree's last
 * character and waits for nothing more, so another tree, or any other bytes, can be read next; the line
 * break that {@link write} adds is the first of them. An interruption puts back what has come of the tree.
 */
export const receivedList = <E>(
  source: ByteSource<E>,
): Effect.Effect<Tree, E | InvalidRawFileFormat | MemoryOverflow> =>
  Effect.suspend(() => {
    let size: number | undefined
    const receiving = scan(source, (reader) => {
      size = reader.offset
      return treeIn(source.name, reader)
    })
    return onFile("RawFile.receivedList", source.name, receiving, () => size)
  })

/**
 * Writes a tree and a line break, with no preamble, and fails as the sink does. A tree beyond the limits is refused
 * before anything is written. Trees that are written to one sink concurrently go one after another.
 */
export const write = <E>(sink: ByteSink<E>, tree: Tree): Effect.Effect<void, E | MemoryOverflow> =>
  Effect.flatMap(encodeTree(tree), (encoded) => writeEncoded("RawFile.write", sink, encoded))

/** {@link write} as in C, where `CantWrite` is not fatal: it is reported, and is the result. */
export const sendList = <E>(
  sink: ByteSink<E>,
  tree: Tree,
): Effect.Effect<Sent, Exclude<E, CantWrite> | MemoryOverflow, Reporter> => nonFatal(write(sink, tree))
