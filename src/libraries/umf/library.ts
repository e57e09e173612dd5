import * as Effect from "effect/Effect"
import type { Library } from "../../machine/Library.js"

export const load: Library["functions"] = Effect.succeed([])
