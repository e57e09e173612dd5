/** Turns a pool into the services that a layer provides. */
import * as Context from "effect/Context"
import { Spreader } from "../machine/host/spreader.js"
import { spreadCombinator } from "./combinators.js"
import { Pool, type Workers } from "./pool.js"

/**
 * `Pool`, which the functions of `Parallel` ask for, and `Spreader`, through which the machine hands over a combinator
 * under a `Code.par` note. A pool with no workers has no `Spreader`, so notes then cost nothing.
 */
export const contextOf = (pool: Workers): Context.Context<Pool> =>
  Context.add(
    Context.make(Pool, pool),
    Spreader,
    pool.workers.length === 0
      ? undefined
      : { spread: (marked) => spreadCombinator(pool, marked), patience: pool.patience },
  )
