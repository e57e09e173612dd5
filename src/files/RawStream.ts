/**
 * Streams of trees in the raw format, which is how avram stores a tree as printable characters.
 *
 * @example
 * ```ts
 * import { RawStream, Tree } from "avram-effect"
 * import { Effect, Stream } from "effect"
 *
 * const bytes = RawStream.encode(Stream.make(Tree.unit, Tree.natural(5)))
 * const trees = await Effect.runPromise(Stream.runCollect(RawStream.decode(bytes)))
 * ```
 */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { encodeTree } from "../data/encoder.js"
import type { Tree } from "../tree/Tree.js"
import type { InvalidRawFileFormat, MemoryOverflow } from "../errors/Errors.js"
import { giveWay } from "../scheduler/tasks.js"
import { type ByteSource, fromStream } from "./ByteChannel.js"
import { scan, treeIn } from "./receiving.js"

/** The trees in a source, each as soon as its last character has come. The source may end only between trees. */
export const fromSource = <E>(
  source: ByteSource<E>,
): Stream.Stream<Tree, E | InvalidRawFileFormat | MemoryOverflow> =>
  Stream.unfoldEffect(source, () =>
    Effect.zipRight(
      giveWay,
      scan(source, (reader) =>
        reader.wantsMore && !reader.decoder.started
          ? Effect.succeedNone
          : Effect.map(treeIn(source.name, reader), (tree) => Option.some([tree, source] as const)),
      ),
    ),
  )

/** The trees in a stream of bytes, however its chunks are cut. Messages call the stream by `name`. */
export const decode = <E, R>(
  bytes: Stream.Stream<Uint8Array, E, R>,
  name: string = "a stream",
): Stream.Stream<Tree, E | InvalidRawFileFormat | MemoryOverflow, R> =>
  Stream.unwrapScoped(Effect.map(fromStream(bytes, name), fromSource))

/** The bytes of each tree in turn, as `RawFile.write` writes them. */
export const encode = <E, R>(
  trees: Stream.Stream<Tree, E, R>,
): Stream.Stream<Uint8Array, E | MemoryOverflow, R> =>
  Stream.flatMap(trees, (tree) =>
    Stream.unwrap(
      Effect.map(encodeTree(tree), ({ chunks }) =>
        Stream.tap(Stream.fromIteratorSucceed(chunks, 1), () => giveWay),
      ),
    ),
  )
