/**
 * Makes blocks of arguments for a function `f`. A block is a run of consecutive arguments that is evaluated in one go,
 * either locally or on a worker (another thread or process). Blocks of text are made by `lineBlocks.ts` instead.
 *
 * A worker is sent the block's arguments as one list, and its program is `Code.map(f)`, so it answers with the list of
 * results.
 */
import * as Effect from "effect/Effect"
import type { MemoryOverflow } from "../errors/machine.js"
import { sliced } from "../scheduler/slicing.js"
import type { Tree } from "../tree/Tree.js"
import type { Block } from "./block.js"
import { itemsOf, listOf } from "./lists.js"
import type { Stopwatch } from "./stopwatch.js"
import { decodeTree, encodeTree, pairsInEncoding } from "./treeEncoding.js"

/** The cost that is assumed for sending an argument to a worker, 50 µs. A program that takes less stays local. */
const SENDING_MILLIS_PER_ITEM = 0.05

/**
 * The block of `items`. `evaluate` applies the program to them locally. `accept` takes the results that a worker gave
 * for them, and how many pairs (tree nodes) those occupy, to count against the memory limit.
 */
export const treeBlock = <E, R>(
  items: ReadonlyArray<Tree>,
  evaluate: (stopwatch: Stopwatch) => Effect.Effect<void, E, R>,
  accept: (results: ReadonlyArray<Tree>, pairs: number) => Effect.Effect<void, E, R>,
): Block<E | MemoryOverflow, R> => ({
  units: items.length,
  sendingMillis: SENDING_MILLIS_PER_ITEM * items.length,
  evaluate,
  input: sliced(function* () {
    return [yield* encodeTree(yield* listOf(items))]
  }),
  deliver: Effect.fnUntraced(function* (output) {
    const list = yield* sliced(() => decodeTree(output))
    const results = yield* sliced(() => itemsOf(list ?? null))
    // The output is malformed: it is no tree, or has the wrong number of results. The block is then evaluated locally.
    if (results.length !== items.length) return false
    yield* accept(results, pairsInEncoding(output))
    return true
  }),
})
