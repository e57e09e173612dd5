/**
 * How the machine reaches a pool of workers without depending on `parallel/`. A `par` or `npar` note in a program
 * marks a combinator whose work may be spread. If that work proves slow, `handOver.ts` gives it to the service
 * declared here, which the pools' layers provide. Without the service, a note changes nothing.
 */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { Pair, Tree } from "../../tree/Tree.js"
import type { Failure, Prepare } from "../library/callBack.js"
import type { Services } from "../library/services.js"

/** A `map`, `reduce`, `sort` or `couple` that a noted function has reached. */
export interface Marked {
  /** The combinator with its operands, such as `map(f)`. */
  readonly program: Pair
  readonly argument: Tree
  /** The most items to send to a worker at once, or 0 for any number. */
  readonly granularity: number
  /** What a worker must match to give the same results. */
  readonly services: Services
  /** Prepares a program to run in the machine that handed the work over, for the parts that stay local. */
  readonly locally: Prepare
}

/** What a pool offers the machine. */
export interface Spreading {
  /** Gives the result that the combinator would give, or raises the exception that it would raise. */
  readonly spread: (marked: Marked) => Effect.Effect<Tree, Failure>
  /** For how many milliseconds the machine evaluates a marked combinator itself before handing it over. */
  readonly patience: number
}

/** The pool in force, if there is one. */
export class Spreader extends Context.Reference<Spreader>()("avram-effect/Machine/Spreader", {
  defaultValue: (): Spreading | undefined => undefined,
}) {}

/**
 * True for a program that runs in a pool's worker. The `have` combinator lists libraries, and a worker's are not its
 * client's, so there `have` fails and the client evaluates that work itself.
 */
export class IsWorker extends Context.Reference<IsWorker>()("avram-effect/Machine/IsWorker", {
  defaultValue: (): boolean => false,
}) {}
