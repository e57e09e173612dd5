/**
 * Applies a program to each line of one block of text. The caller's thread and the workers both use this.
 *
 * A text is its bytes split at line feeds, so a text that ends in a line feed ends in an empty line, and the program is
 * applied to that line too. A block from the middle of a text also ends in a line feed, but has no such empty line.
 * So there are two kinds of block: whole lines, each with its line feed, and the text's last line, which has none.
 */
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import { LINE_FEED } from "../data/ascii.js"
import type { InvalidTextFormat } from "../errors/data.js"
import { mapLines } from "../machine/host/filters.js"
import type { Loaded } from "../machine/host/session.js"
import type { Failure } from "../machine/library/callBack.js"

/** Stops the machine's line map after a block of whole lines. The end of the input would make it add an empty line. */
class EndOfBlock extends Data.TaggedClass("EndOfBlock") {}

/** Maps a loaded program over the block that `pieces` spell, and writes the resulting lines to `sink`. */
export const mapBlockOfLines = <E>(
  run: Loaded,
  pieces: ReadonlyArray<Uint8Array>,
  sink: ByteSink<E>,
): Effect.Effect<void, Failure | InvalidTextFormat | E> =>
  Effect.suspend(() => {
    const unread = pieces.toReversed()
    const end = pieces.at(-1)?.at(-1) === LINE_FEED ? Effect.fail(new EndOfBlock()) : Effect.succeedNone
    const source: ByteSource<EndOfBlock> = {
      name: "block",
      read: Effect.suspend(() => (unread.length > 0 ? Effect.succeedSome(unread.pop()!) : end)),
      unread: (bytes) => Effect.sync(() => void unread.push(bytes)),
    }
    // The machine writes all of its output before it reads, so stopping it in a read loses nothing.
    return Effect.catchAll(run(undefined, mapLines(source, sink)), (error) =>
      error instanceof EndOfBlock ? Effect.void : Effect.fail(error),
    )
  })
