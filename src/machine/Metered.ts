/**
 * Runs virtual code on an exact budget of steps, so that a service can bill for a program or refuse it.
 *
 * A step is one combinator applied, or one item that a list combinator goes through. The count depends only on the
 * program, the argument and the answers of library functions. `docs/budgets.md` has the full definition.
 */
import * as Effect from "effect/Effect"
import { type MemoryOverflow, OutOfSteps, type UncaughtException } from "../errors/machine.js"
import type { Task } from "../scheduler/tasks.js"
import { Limits, type Settings } from "../services/Limits.js"
import type { Version } from "../services/Version.js"
import type { Tree } from "../tree/Tree.js"
import { applyEntered, enter } from "./host/evaluation.js"
import { currentConfiguration, keepWarmByLimits, runOnce, warmUp } from "./host/session.js"
import type { Call } from "./interpreter/call.js"
import { Meter } from "./interpreter/meter.js"
import type { Configuration, Vm } from "./interpreter/vm.js"

/** What one call may use. As with `Limits`, `Infinity` lifts a bound, and a negative number or NaN allows nothing. */
export interface Options {
  /** The budget. A call that takes exactly this many steps succeeds. */
  readonly steps: number
  /** The memory limit of this call in bytes, in place of the one in `Limits`. */
  readonly memory?: number | undefined
}

/** What a metered call gives. */
export interface Outcome {
  readonly result: Tree
  /** Exactly how many steps the call took. */
  readonly steps: number
}

/** The ways in which a metered call can fail. */
export type Failure = OutOfSteps | UncaughtException | MemoryOverflow

/**
 * Applies a program to an argument, and counts its steps. It fails with `OutOfSteps` if they pass the budget, whatever
 * else the program would have done. No handler in the program can catch that.
 *
 * @example
 * ```ts
 * import { Code, Metered, Text, Version } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const cost = Effect.gen(function* () {
 *   const word = yield* Text.strung("stressed")
 *   const { steps } = yield* Metered.apply(Code.reverse, word, { steps: 1000, memory: 2 ** 20 })
 *   return `${steps} steps` // 9: one for the combinator, and one for each letter
 * }).pipe(Effect.catchTag("OutOfSteps", ({ budget }) => Effect.succeed(`more than ${budget} steps`)))
 *
 * await Effect.runPromise(Effect.provide(cost, Version.layer))
 * ```
 */
export const apply = (
  program: Tree,
  argument: Tree,
  options: Options,
): Effect.Effect<Outcome, Failure, Version> =>
  Effect.flatMap(currentConfiguration, (services) => {
    const limits = withMemory(services.limits, options.memory)
    const running = runOnce(metered(services, limits), "Metered.apply", program, (vm, call) =>
      applyOnBudget(vm, call, argument, options.steps),
    )
    return underLimits(running, limits)
  })

/**
 * Prepares a program for many metered calls, which saves copying it into a machine for each. It keeps the version, limits
 * and libraries that are in force now. Its calls run concurrently, and each counts as it would under {@link apply}.
 *
 * @example
 * ```ts
 * import { Code, Metered, Text } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const bill = Effect.gen(function* () {
 *   const reverse = yield* Metered.load(Code.reverse)
 *   const words = yield* Effect.forEach(["stressed", "drawer"], (word) => Text.strung(word))
 *   const outcomes = yield* Effect.forEach(words, (word) => reverse(word, { steps: Infinity }))
 *   return outcomes.reduce((total, { steps }) => total + steps, 0) // 16
 * })
 * ```
 */
export const load = (
  program: Tree,
): Effect.Effect<
  (argument: Tree, options: Options) => Effect.Effect<Outcome, Failure>,
  UncaughtException | MemoryOverflow,
  Version
> =>
  Effect.flatMap(currentConfiguration, (services) => {
    const loadedUnder = keepWarmByLimits(metered(services, services.limits), program)
    const applyLoaded = (argument: Tree, { steps, memory }: Options): Effect.Effect<Outcome, Failure> =>
      Effect.suspend(() => {
        const limits = withMemory(services.limits, memory)
        const running = loadedUnder(limits)("Metered.apply", (vm, call) =>
          applyOnBudget(vm, call, argument, steps),
        )
        return underLimits(running, limits)
      })
    return Effect.as(warmUp(loadedUnder(services.limits)), applyLoaded)
  })

const atLeastZero = (bound: number): number => (bound > 0 ? bound : 0)

const withMemory = (limits: Settings, memory: number | undefined): Settings =>
  memory === undefined ? limits : { ...limits, memory: atLeastZero(memory) }

/** A library function reads the limits from its context, and must obey the same ones as the machine. */
const underLimits = <A, E>(running: Effect.Effect<A, E>, limits: Settings): Effect.Effect<A, E> =>
  Effect.provideService(running, Limits, limits)

/** A metered machine takes every step itself, so it spreads no work over threads and starts from no saved image. */
const metered = (services: Configuration, limits: Settings): Configuration => ({
  ...services,
  limits,
  spreading: undefined,
  images: undefined,
  isMetered: true,
})

function* applyOnBudget(vm: Vm, call: Call, argument: Tree, steps: number): Task<Outcome, Failure> {
  const budget = { steps: Math.floor(atLeastZero(steps)), used: 0 }
  call.meter = new Meter(budget)
  enter(vm, call)
  const result = yield* applyEntered(vm, call, argument, () => new OutOfSteps({ budget: budget.steps }))
  return { result, steps: budget.used }
}
