/** Arguments in blocks. A worker is sent the list of a block's arguments, and maps the program over it. */
import * as Effect from "effect/Effect"
import { runTask } from "../scheduler/tasks.js"
import { fromIterable, type Tree, toArray } from "../tree/Tree.js"
import type { Block } from "./schedule.js"
import { decodeTree, encodeTree } from "./wire.js"

/** In milliseconds. */
const FARE_PER_ITEM = 0.05

export const treeBlock = <E, R>(
  items: ReadonlyArray<Tree>,
  evaluate: Effect.Effect<void, E, R>,
  accept: (results: ReadonlyArray<Tree>) => Effect.Effect<void, E, R>,
): Block<E, R> => ({
  units: items.length,
  fare: FARE_PER_ITEM * items.length,
  input: runTask(() => encodeTree(fromIterable(items))),
  evaluate,
  deliver: (output) =>
    Effect.flatMap(
      runTask(() => decodeTree(output)),
      (list) => {
        const results = toArray(list ?? null)
        return results.length === items.length ? accept(results) : evaluate
      },
    ),
})
