import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ByteSource } from "../bytes/channels.js"

/** A block of lines has no last line break. So one of no bytes is an empty line, where an empty file has none. */
export const linesOf = (pieces: ReadonlyArray<Uint8Array>): ByteSource<never> => {
  const chunks = pieces.toReversed()
  return {
    name: "block",
    read: Effect.sync(() => Option.fromNullable(chunks.pop())),
    unread: (bytes) => Effect.sync(() => void chunks.push(bytes)),
  }
}
