/** The service behind a `par` or `npar` note. Without it, a note changes nothing. */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { Pair, Tree } from "../../tree/Tree.js"
import type { Failure, Prepare } from "../library/callBack.js"
import type { Services } from "../library/services.js"

/** A `map`, `reduce`, `sort` or `couple` that a noted function has reached. */
export interface Marked {
  readonly program: Pair
  readonly argument: Tree
  /** The most items in one block, or 0 for any number. */
  readonly granularity: number
  readonly services: Services
  /** Prepares any program to be applied here, by the machine that is waiting. */
  readonly locally: Prepare
}

export interface Spreading {
  /** Gives what the combinator would give or raise. */
  readonly spread: (marked: Marked) => Effect.Effect<Tree, Failure>
  /** How many milliseconds the machine gives a marked combinator before it hands it over. */
  readonly patience: number
}

export class Spreader extends Context.Reference<Spreader>()("avram-effect/Machine/Spreader", {
  defaultValue: (): Spreading | undefined => undefined,
}) {}

/** True in a worker, whose libraries are not its client's. There `have` fails, and so is left to the client. */
export class IsWorker extends Context.Reference<IsWorker>()("avram-effect/Machine/IsWorker", {
  defaultValue: (): boolean => false,
}) {}
