/** Strings as lists of characters, within the memory limit. */
import * as Effect from "effect/Effect"
import type { MemoryOverflow } from "../services/Errors.js"
import { reserveBytes, reservePairs } from "../services/Limits.js"
import { bytesOfList, type CharacterTable, listOfBytes } from "./characters.js"
import type { Tree } from "../tree/Tree.js"

export const encodeString = (bytes: Uint8Array, table: CharacterTable): Effect.Effect<Tree, MemoryOverflow> =>
  Effect.map(reservePairs(bytes.length), () => listOfBytes(bytes, table))

/** The bytes of a string, or the error that `invalid` makes of the place of an item that is no character. */
export const decodeString = <E>(
  string: Tree,
  table: CharacterTable,
  invalid: (index: number) => E,
): Effect.Effect<Uint8Array, E | MemoryOverflow> =>
  Effect.suspend((): Effect.Effect<Uint8Array, E | MemoryOverflow> => {
    // The bytes are a small fraction of the list that is already there, so they are counted afterwards.
    const bytes = bytesOfList(string, table)
    return "index" in bytes ? Effect.fail(invalid(bytes.index)) : Effect.as(reserveBytes(bytes.length), bytes)
  })
