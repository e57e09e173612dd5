/**
 * How much a program may use before it fails with `MemoryOverflow`. There are defaults, so nobody has to
 * provide this service.
 */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Predicate from "effect/Predicate"
import { MemoryOverflow } from "../errors/machine.js"
import { changeLimits, Limits, limitNames, type Settings } from "./limitsInContext.js"

export { defaults, fromContext, Limits, type Settings } from "./limitsInContext.js"

/**
 * Changes some limits, and leaves those that are missing or undefined as they were. `Infinity` lifts a limit,
 * and a negative number or NaN allows nothing, as 0 does.
 *
 * These layers add up, with each other and with `NodeAvram.layer`, whether they are nested or merged. Where two set
 * the same limit, the inner one wins, or the later one of a merge.
 *
 * @example
 * ```ts
 * import { Code, Limits, Machine, NodeAvram, Text } from "avram-effect"
 * import { Effect, Layer } from "effect"
 *
 * const sandbox = Limits.layer({ memory: 2 ** 20, recursionDepth: 10_000 })
 * const transport = Limits.layer({ outputSize: 2 ** 24 })
 *
 * Text.strung("stressed").pipe(
 *   Effect.flatMap((text) => Machine.apply(Code.reverse, text)),
 *   Effect.provide(Layer.mergeAll(sandbox, transport, NodeAvram.layer)),
 *   Effect.runPromise,
 * )
 * ```
 */
export const layer = (
  changes: { readonly [Name in keyof Settings]?: number | undefined },
): Layer.Layer<never> =>
  Layer.effectContext(
    Effect.contextWith((inherited: Context.Context<never>) => {
      const valid: { -readonly [Name in keyof Settings]?: number } = {}
      for (const name of limitNames) {
        const value = changes[name]
        if (Predicate.isNotNullable(value)) valid[name] = value > 0 ? value : 0
      }
      return changeLimits(inherited, valid)
    }),
  )

/** What one pair of a `Tree` counts for against `memory`: the object, and its place in a traversal. */
export const bytesPerPair: number = 64

/** Fails unless this many bytes fit in the memory limit. */
export const reserveBytes = (count: number): Effect.Effect<void, MemoryOverflow> =>
  Effect.flatMap(Limits, ({ memory }) =>
    count <= memory ? Effect.void : Effect.fail(new MemoryOverflow({ limit: "memory" })),
  )

/** Fails unless this many new pairs fit in the memory limit. */
export const reservePairs = (count: number): Effect.Effect<void, MemoryOverflow> =>
  reserveBytes(count * bytesPerPair)
