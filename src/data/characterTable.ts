/** Chooses the character table by the emulated version. */
import * as Effect from "effect/Effect"
import { type Version, version } from "../services/Version.js"
import { type CharacterTable, legacyTable, standardTable } from "./characters.js"

/** The character table of a version. The table changed once, in 0.1.0. */
export const tableOf = (emulated: string): CharacterTable =>
  emulated === "0.0.0" ? legacyTable() : standardTable()

/** The character table of the emulated version. */
export const currentTable: Effect.Effect<CharacterTable, never, Version> = Effect.map(version, tableOf)
