/** Turns the bytes of standard input into the argument of a program in filter mode. */
import * as Effect from "effect/Effect"
import * as ByteChannel from "../files/ByteChannel.js"
import * as FormattedInput from "../files/FormattedInput.js"
import type { MemoryOverflow } from "../errors/Errors.js"
import type { Version } from "../services/Version.js"
import { join, type Pair } from "../tree/Tree.js"
import type { Run } from "./options.js"

/** The file in some bytes as `(preamble, contents)`, where the preamble is nil for text. */
export const contentsOf = (
  bytes: Uint8Array,
  { switches }: Run,
): Effect.Effect<Pair, MemoryOverflow, Version> =>
  switches.has("force-text-input")
    ? Effect.map(FormattedInput.linesOf(bytes), (lines) => join(null, lines))
    : FormattedInput.preambleAndContents(ByteChannel.fromBytes(bytes))
