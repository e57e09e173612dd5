/** Finding the code file that a command line names. */
import type * as Effect from "effect/Effect"
import { pathSeparator } from "../files/FileName.js"
import { loadCode } from "../files/Parameters.js"

export { loadCode }

type Loading = ReturnType<typeof loadCode>

export type LoadingCode<A> = Effect.Effect<A, Effect.Effect.Error<Loading>, Effect.Effect.Context<Loading>>

export const baseName = (path: string): string => path.slice(path.lastIndexOf(pathSeparator) + 1)
