/**
 * The thresholds at which the machine generates code, pauses and collects. They are not public. No setting changes a
 * result, so the tests force them to extremes, to reach rare paths with small programs.
 *
 * `heap/heap.ts` defines the heap's terms. In short, a cell is a pair, interning a tree copies it to the old space
 * where equal trees share one address, a sweep collects that space, and survivors are the other cells that have
 * outlived a collection. A step is the evaluation of one combinator. An image is a saved copy of memoised calls
 * (`image/format.ts`).
 */
import * as Context from "effect/Context"
import type { Heap } from "../heap/heap.js"
import type { Call } from "./call.js"

/** The thresholds of one machine. */
export interface Settings {
  /**
   * How often a combinator is interpreted before code is generated for it. New code is slow until V8 has optimised it.
   */
  readonly hotAt: number
  /** The fewest combinators that are worth a generated JavaScript function, or unit, of their own. */
  readonly minUnitSize: number
  /** The size, in combinators, variables and pairs, at which a generated function stops inlining. */
  readonly maxUnitSize: number
  /** Words of JavaScript's own stack that generated code may use. Node's default stack has about 120,000. */
  readonly stackBudget: number
  /** The most work between two pauses, counted as words allocated plus steps taken. */
  readonly window: number
  /** The fewest old cells that are worth a sweep. Half as many survivors are worth compacting. */
  readonly minSweep: number
  /** Whether the machine lets other fibers run at every pause, however little time it has had. */
  readonly yieldsAtEveryPause: boolean
  /** The fewest steps that a call must take for its answer to be kept. With `Infinity`, none is looked up. */
  readonly worthRemembering: number
  /** The fewest steps that a call must take to go into an image. Cheaper calls are many, and make it slow to load. */
  readonly worthCarrying: number
  /** How many steps' worth of calls a machine must have remembered before it saves an image. */
  readonly worthSaving: number
  /** The heap's first size, in cells. */
  readonly firstCapacity: number
  /**
   * How many cells may be visited to intern a tree within one step. A larger tree is interned with breaks for other
   * fibers, or not at all.
   */
  readonly internBudget: number
  /** Called at every pause and after every collection. Tests check the heap's invariants with it. */
  readonly inspect?: (heap: Heap, running: Call, calls: Iterable<Call>) => void
}

/** The thresholds that production uses. */
export const defaultTuning: Settings = {
  hotAt: 4000,
  minUnitSize: 4,
  maxUnitSize: 160,
  stackBudget: 24_000,
  window: 1 << 19,
  minSweep: 1 << 21,
  yieldsAtEveryPause: false,
  worthRemembering: 100,
  worthCarrying: 4000,
  worthSaving: 500_000,
  firstCapacity: 1 << 12,
  internBudget: 1 << 16,
}

/** The thresholds that a new machine takes from its context. */
export class Tuning extends Context.Reference<Tuning>()("avram-effect/Tuning", {
  defaultValue: (): Settings => defaultTuning,
}) {}
