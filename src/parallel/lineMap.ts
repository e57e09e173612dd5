/**
 * Applies a program to each line of one block of text. A block is a run of consecutive lines, cut from a longer text so
 * that several threads can share the work. The caller's thread and those others, the workers, both use this.
 *
 * A text is its bytes split at line feeds, so a text that ends in a line feed ends in an empty line, and the program is
 * applied to that line too. A block from the middle of a text also ends in a line feed, but has no such empty line.
 * So there are two kinds of block: whole lines, each with its line feed, and the text's last line, which has none.
 */
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import { LINE_FEED } from "../data/ascii.js"
import type { InvalidTextFormat } from "../errors/data.js"
import { mapLines } from "../machine/host/filters.js"
import type { Loaded } from "../machine/host/session.js"
import type { Failure } from "../machine/library/callBack.js"

/**
 * The error with which a read stops `mapLines` after a block of whole lines. Reporting the end of the input instead
 * would make `mapLines` apply the program to one more, empty line.
 */
class EndOfBlock extends Data.TaggedClass("EndOfBlock") {}

/**
 * Maps a loaded program over a block that is given in pieces, and writes the resulting lines to `sink`. It then goes on
 * with each block that `following` gives, within the same call of the virtual machine, so that a text in many blocks is
 * as cheap to map as a text in one.
 */
export const mapBlockOfLines = <E1, E2 = never>(
  run: Loaded,
  block: ReadonlyArray<Uint8Array>,
  sink: ByteSink<E1>,
  following: Effect.Effect<Option.Option<ReadonlyArray<Uint8Array>>, E2> = Effect.succeedNone,
): Effect.Effect<void, Failure | InvalidTextFormat | E1 | E2> =>
  Effect.suspend(() => {
    let pieces = block
    let piecesRead = 0
    const read: ByteSource<E2 | EndOfBlock>["read"] = Effect.suspend(() => {
      if (piecesRead < pieces.length) return Effect.succeedSome(pieces[piecesRead++]!)
      const wasLastLine = pieces.at(-1)?.at(-1) !== LINE_FEED
      if (wasLastLine) return Effect.succeedNone
      return Effect.flatMap(following, (next) => {
        if (Option.isNone(next)) return Effect.fail(new EndOfBlock())
        pieces = next.value
        piecesRead = 0
        return read
      })
    })
    // The machine writes all of its output before it reads, so stopping it in a read loses nothing.
    return Effect.catchAll(
      run(undefined, mapLines({ name: "block", read, unread: () => Effect.void }, sink)),
      (error) => (error instanceof EndOfBlock ? Effect.void : Effect.fail(error)),
    )
  })
