/**
 * Cuts a source of text into blocks for `Parallel.mapLines`, which applies a program to each line. A block is a run of
 * whole lines that is evaluated in one go, either locally or on a worker (another thread or process). Its size is
 * counted in bytes.
 *
 * Every block ends in a line feed, except for the last. That one holds only what follows the text's last line feed,
 * which counts as a line even if it is empty.
 */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import { LINE_FEED } from "../data/ascii.js"
import type { InvalidTextFormat } from "../errors/data.js"
import { MemoryOverflow } from "../errors/machine.js"
import type { Loaded } from "../machine/host/session.js"
import type { Failure } from "../machine/library/callBack.js"
import type * as Limits from "../services/Limits.js"
import type { Block, NextBlock } from "./block.js"
import { mapBlockOfLines } from "./lineMap.js"
import { sizeOf } from "./wire.js"

/** The cost that is assumed for sending a byte to a worker, 0.1 µs. A program that takes less stays in this thread. */
const SENDING_MILLIS_PER_BYTE = 1e-4
/** The machine needs at least this many bytes of memory for each byte of a line. */
const MEMORY_PER_BYTE = 8

/**
 * The blocks of `source`. `run` is the program, loaded in this thread, for the blocks that are evaluated locally.
 * Wherever a block is evaluated, its results go to `sink`.
 */
export const lineBlocks = <ReadError, WriteError>(
  run: Loaded,
  { inputSize, memory }: Limits.Settings,
  source: ByteSource<ReadError>,
  sink: ByteSink<WriteError>,
): NextBlock<Failure | InvalidTextFormat | ReadError | WriteError, never> => {
  /** What has been read from the source and is not yet in a block. */
  let rest: Uint8Array = new Uint8Array(0)
  let state: "unread" | "open" | "ended" = "unread"

  const blockOf = (
    pieces: ReadonlyArray<Uint8Array>,
  ): Block<Failure | InvalidTextFormat | ReadError | WriteError, never> => {
    const size = sizeOf(pieces)
    return {
      units: Math.max(size, 1),
      sendingMillis: SENDING_MILLIS_PER_BYTE * size,
      evaluate: (stopwatch, following) => {
        const untimedSink = { ...sink, write: (bytes: Uint8Array) => stopwatch.excluding(sink.write(bytes)) }
        const followingPieces = Effect.flatMap(
          following,
          Effect.transposeMapOption((block) => block.input),
        )
        return mapBlockOfLines(run, pieces, untimedSink, followingPieces)
      },
      input: Effect.succeed(pieces),
      // Any bytes are valid text, so a worker's output is never rejected as malformed.
      deliver: (output) => Effect.as(output.length > 0 ? sink.write(output) : Effect.void, true),
    }
  }

  return Effect.fnUntraced(function* (size) {
    /** The start of a line that goes on in a later chunk of the source. */
    const pieces: Array<Uint8Array> = []
    let lineLength = 0
    while (state !== "ended") {
      // The last line feed within `size` bytes, or else the first one after them.
      const within = rest.lastIndexOf(LINE_FEED, size)
      const lineFeed = within >= 0 ? within : rest.indexOf(LINE_FEED)
      if (lineFeed >= 0) {
        pieces.push(rest.subarray(0, lineFeed + 1))
        rest = rest.subarray(lineFeed + 1)
        return Option.some(blockOf(pieces))
      }
      pieces.push(rest)
      lineLength += rest.length
      if (lineLength > inputSize) return yield* new MemoryOverflow({ limit: "inputSize" })
      if (lineLength * MEMORY_PER_BYTE > memory) return yield* new MemoryOverflow({ limit: "memory" })

      const chunk = yield* source.read
      // An empty source has no lines. Any other has a last line, which may be empty.
      const hasLastLine = state === "open"
      state = Option.isSome(chunk) ? "open" : "ended"
      if (Option.isSome(chunk)) rest = chunk.value
      else if (hasLastLine) return Option.some(blockOf(pieces))
    }
    return Option.none()
  })
}
