/** Turns a pool of workers (threads or processes that evaluate for us) into the services that its layer provides. */
import * as Context from "effect/Context"
import { Spreader } from "../machine/host/spreader.js"
import { spreadCombinator } from "./combinators.js"
import { Pool, type Workers } from "./pool.js"

/**
 * Makes a context with two services. `Pool` is the one that the functions of `Parallel` ask for. `Spreader` is how the
 * virtual machine hands over work that a program has marked as parallel, with the annotation called a `Code.par` note.
 * A pool with no workers has no `Spreader`, so notes then cost nothing.
 */
export const contextOf = (pool: Workers): Context.Context<Pool> =>
  Context.add(
    Context.make(Pool, pool),
    Spreader,
    pool.workers.length === 0
      ? undefined
      : { spread: (marked) => spreadCombinator(pool, marked), patience: pool.patience },
  )
