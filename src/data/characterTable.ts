import * as Effect from "effect/Effect"
import { type Version, version } from "../services/Version.js"
import { type CharacterTable, legacyTable, standardTable } from "./characters.js"

/** The character table of the emulated version. It changed once, in 0.1.0. */
export const currentTable: Effect.Effect<CharacterTable, never, Version> = Effect.map(version, (emulated) =>
  emulated === "0.0.0" ? legacyTable() : standardTable(),
)
