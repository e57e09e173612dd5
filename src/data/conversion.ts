/**
 * Turns a conversion between trees and JavaScript values into a public function's Effect.
 *
 * A conversion is written once, as a generator that is given the services it needs as plain values. Reading those and
 * running a small conversion takes one Effect step in all. A large one yields, and from there on takes turns.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { MemoryOverflow } from "../errors/machine.js"
import { startSliced } from "../scheduler/slicing.js"
import { type CurrentFiber, failWith, type Task } from "../scheduler/tasks.js"
import { fromContext, type Settings } from "../services/Limits.js"
import { Version } from "../services/Version.js"
import type { CharacterTable } from "./characters.js"
import { tableOf } from "./characterTable.js"

/** The limits in force in a fiber. */
export const limitsOf = (fiber: CurrentFiber): Settings => fromContext(fiber.currentContext)

/** Runs a conversion under the limits in force. */
export const convert = <A, E = never>(
  start: (limits: Settings) => Task<A, E>,
): Effect.Effect<A, E | MemoryOverflow> =>
  Effect.withFiberRuntime((fiber) => startSliced(fiber, start(limitsOf(fiber))))

/** Runs a conversion that also needs the character table of the emulated version. */
export const convertText = <A, E = never>(
  start: (table: CharacterTable, limits: Settings) => Task<A, E>,
): Effect.Effect<A, E | MemoryOverflow, Version> =>
  Effect.withFiberRuntime((fiber) =>
    withVersion(fiber, (emulated, current) =>
      startSliced(current, start(tableOf(emulated), limitsOf(current))),
    ),
  )

/** Calls `use` with the emulated version. That takes no Effect step once the version has been read, and so is fixed. */
export const withVersion = <A, E>(
  fiber: CurrentFiber,
  use: (emulated: string, fiber: CurrentFiber) => Effect.Effect<A, E>,
): Effect.Effect<A, E, Version> => {
  const { get } = Context.unsafeGet(fiber.currentContext, Version)
  if (isKnown(get)) return use(get.value, fiber)
  return Effect.flatMap(get, (emulated) => Effect.withFiberRuntime((current) => use(emulated, current)))
}

const isKnown = <A>(effect: Effect.Effect<A>): effect is Exit.Success<A, never> =>
  Exit.isExit(effect) && Exit.isSuccess(effect)

/** Within a conversion, fails because a limit would be passed. */
export const overflow = (limit: MemoryOverflow["limit"] = "memory"): Task<never, MemoryOverflow> =>
  failWith(new MemoryOverflow({ limit }))
