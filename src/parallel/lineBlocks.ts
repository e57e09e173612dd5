/** A source of lines, in blocks of whole lines. A unit is a byte. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { LINE_FEED } from "../data/ascii.js"
import { mapLines } from "../machine/host/filters.js"
import type { Loaded } from "../machine/host/session.js"
import type { Failure } from "../machine/library/callBack.js"
import { concat } from "../bytes/bytes.js"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import type { InvalidTextFormat } from "../errors/data.js"
import { MemoryOverflow } from "../errors/machine.js"
import type * as Limits from "../services/Limits.js"
import { linesOf } from "./lineMap.js"
import type { Block, Blocks } from "./schedule.js"

/** In milliseconds. */
const FARE_PER_BYTE = 1e-4

export const lineBlocks = <E1, E2>(
  run: Loaded,
  { inputSize, memory }: Limits.Settings,
  source: ByteSource<E1>,
  sink: ByteSink<E2>,
): Blocks<Failure | InvalidTextFormat | E1 | E2, never> => {
  let chunk: Uint8Array = new Uint8Array(0)
  let input: "unread" | "open" | "spent" = "unread"

  const block = (
    pieces: ReadonlyArray<Uint8Array>,
    endsInBreak: boolean,
  ): Block<Failure | InvalidTextFormat | E2, never> => {
    const end = endsInBreak ? Effect.suspend(() => sink.write(Uint8Array.of(LINE_FEED))) : Effect.void
    const size = pieces.reduce((sum, { length }) => sum + length, 0)
    return {
      units: size + 1,
      fare: FARE_PER_BYTE * size,
      input: Effect.sync(() => concat(pieces)),
      evaluate: Effect.zipRight(run(undefined, mapLines(linesOf(pieces), sink)), end),
      deliver: (output) => Effect.zipRight(output.length > 0 ? sink.write(output) : Effect.void, end),
    }
  }

  return Effect.fnUntraced(function* (size) {
    /** The start of a line that goes on in a later chunk. */
    const held: Array<Uint8Array> = []
    for (let heldSize = 0; input !== "spent"; ) {
      const last = chunk.lastIndexOf(LINE_FEED, size)
      const end = last >= 0 ? last : chunk.indexOf(LINE_FEED)
      if (end >= 0) {
        held.push(chunk.subarray(0, end))
        chunk = chunk.subarray(end + 1)
        return Option.some(block(held, true))
      }
      held.push(chunk)
      if ((heldSize += chunk.length) > Math.min(inputSize, memory / 8))
        return yield* new MemoryOverflow({ limit: heldSize > inputSize ? "inputSize" : "memory" })
      const read = yield* source.read
      const isEmpty = input === "unread"
      input = Option.isSome(read) ? "open" : "spent"
      if (Option.isSome(read)) chunk = read.value
      else if (!isEmpty) return Option.some(block(held, false))
    }
    return Option.none()
  })
}
