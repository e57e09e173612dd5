/** The service behind a `par` or `npar` note. Without it, a note changes nothing. */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type { Pair, Tree } from "../../tree/Tree.js"
import type { Failure, Prepare } from "../library/callBack.js"

/** A `map`, `reduce`, `sort` or `couple` that a noted function has reached. */
export interface Marked {
  readonly program: Pair
  readonly argument: Tree
  /** The most items in one block, as the note gives it: it may be 0, or as large as 2^53 - 1. */
  readonly granularity: number
  /** Prepares any program to be applied here, by the machine that is waiting. */
  readonly locally: Prepare
}

/** Gives what the combinator would give or raise, or none to leave it to the machine. */
export type Spread = (marked: Marked) => Effect.Effect<Option.Option<Tree>, Failure>

export class Spreader extends Context.Reference<Spreader>()("avram-effect/Machine/Spreader", {
  defaultValue: (): Spread | undefined => undefined,
}) {}
