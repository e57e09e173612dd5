/**
 * How the machine reaches a pool of workers (other threads or processes) without depending on `parallel/`. A note is an
 * annotation on part of a program, which does not change its result. A note named `par` or `npar` marks a combinator,
 * such as a `map`, whose work may be spread over the workers. If that work proves slow, `handOver.ts` gives it to the
 * service declared here, which the pools' layers provide. Without the service, a note changes nothing.
 */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { Pair, Tree } from "../../tree/Tree.js"
import type { Failure, Prepare } from "../library/callBack.js"
import type { Services } from "../library/services.js"

/** A `map`, `reduce`, `sort` or `couple` that a note has marked, with what is needed to evaluate it elsewhere. */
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
 * True for a program that runs in a pool's worker. The `have` combinator lists the available libraries, and a worker's
 * may differ from those of the client that sent the work. So in a worker `have` fails, and the client evaluates that
 * work itself.
 */
export class IsWorker extends Context.Reference<IsWorker>()("avram-effect/Machine/IsWorker", {
  defaultValue: (): boolean => false,
}) {}
