/**
 * How much a program may use before it fails with `MemoryOverflow`. There are defaults, so nobody has to
 * provide this service.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { MemoryOverflow } from "../errors/machine.js"

/** The limits. Each applies to one operation at a time, not to the sum of those under way. */
export interface Settings {
  /** Bytes for the trees and arrays of one operation. */
  readonly memory: number
  /** Unfinished combinators in one evaluation. */
  readonly recursionDepth: number
  /** Bytes in one input file, line or list that must be held whole. */
  readonly inputSize: number
  /** Bytes in one output file or list. */
  readonly outputSize: number
}

const GIB = 2 ** 30

/** The limits where nothing sets them. `NodeAvram.layer` fits `memory` to Node's heap. */
export const defaults: Settings = {
  memory: 2 * GIB,
  recursionDepth: 100_000_000,
  inputSize: GIB,
  outputSize: 4 * GIB,
}

/** The limits in force. */
export class Limits extends Context.Reference<Limits>()("avram-effect/Limits", {
  defaultValue: (): Settings => defaults,
}) {}

/**
 * Changes some limits, and leaves those that are missing or undefined as they were. `Infinity` lifts a limit,
 * and a negative number or NaN allows nothing, as 0 does.
 */
export const layer = (
  changes: { readonly [Name in keyof Settings]?: number | undefined },
): Layer.Layer<never> =>
  Layer.effect(
    Limits,
    Effect.map(Limits, (limits) => {
      const changed = (name: keyof Settings) => Math.max(changes[name] ?? limits[name], 0) || 0
      return {
        memory: changed("memory"),
        recursionDepth: changed("recursionDepth"),
        inputSize: changed("inputSize"),
        outputSize: changed("outputSize"),
      }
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
