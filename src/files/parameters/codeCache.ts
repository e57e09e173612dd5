/** Lets a cache spare `Parameters.loadCode` the decoding of a code file that it has seen before. */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { Tree } from "../../tree/Tree.js"

/** Gives the program in a code file's bytes, either from a cache or by running `decode`. */
export type Recall = <E>(bytes: Uint8Array, decode: Effect.Effect<Tree, E>) => Effect.Effect<Tree, E>

/** The cache of code files. `ImageCache.layer` provides one, and by default every file is decoded. */
export class CodeCache extends Context.Reference<CodeCache>()("avram-effect/CodeCache", {
  defaultValue: (): Recall => (_, decode) => decode,
}) {}
