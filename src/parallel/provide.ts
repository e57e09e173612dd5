import * as Context from "effect/Context"
import { Spreader } from "../machine/host/spreader.js"
import { spread } from "./combinators.js"
import { Pool, type Workers } from "./pool.js"

/** A pool serves both `Parallel` and the notes in virtual code. */
export const contextOf = (pool: Workers): Context.Context<Pool> =>
  Context.add(Context.make(Pool, pool), Spreader, {
    spread: (marked) => spread(pool, marked),
    patience: pool.patience,
  })
