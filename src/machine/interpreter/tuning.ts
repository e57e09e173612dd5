import * as Context from "effect/Context"

/** What decides when the machine changes tier or pauses. No setting changes a result; tests force them low. */
export interface Settings {
  /** How often a node is interpreted before it is generated. New code is slow until V8 has optimised it. */
  readonly hotAt: number
  /** The fewest combinators worth a function of their own. */
  readonly minUnitSize: number
  /** How many combinators, variables and pairs fill a function. */
  readonly maxUnitSize: number
  /** Words of the native stack that generated code may use. Node's default stack has about 120,000. */
  readonly stackBudget: number
  /** Words allocated plus steps taken between two collections of the young space. */
  readonly window: number
  /** The fewest old cells that are worth a sweep. */
  readonly minSweep: number
  /** Whether the machine lets other work in at every pause, however little time it has had. */
  readonly yieldsAtEveryPause: boolean
  /** The fewest steps that a call must take for its answer to be kept. With `Infinity`, none is looked up. */
  readonly worthRemembering: number
  /** The heap's first size, in cells. */
  readonly firstCapacity: number
}

export const defaultTuning: Settings = {
  hotAt: 4000,
  minUnitSize: 4,
  maxUnitSize: 160,
  stackBudget: 24_000,
  window: 1 << 19,
  minSweep: 1 << 21,
  yieldsAtEveryPause: false,
  worthRemembering: 100,
  firstCapacity: 1 << 12,
}

export class Tuning extends Context.Reference<Tuning>()("avram-effect/Tuning", {
  defaultValue: (): Settings => defaultTuning,
}) {}
