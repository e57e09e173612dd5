/**
 * Keeps a parallel `map` from sending the same data again and again. Its items go to workers (other threads or
 * processes) in blocks, which are runs of consecutive items. The items may all share a subtree: `distribute`, for
 * instance, pairs one value, perhaps a large table, with each item of a list. Sharing is kept within a block but not
 * between blocks, so every block would carry the table.
 *
 * A program, though, is sent to each worker only once. So when the items share most of their pairs (tree nodes), they
 * all become a constant in the program, arranged as the leaves of a balanced tree, and a block carries only the paths
 * to its items.
 */
import {
  compose,
  conditional,
  constant,
  couple,
  field,
  identity,
  iterate,
  left,
  pointer,
  right,
} from "../code/Code.js"
import { join, type Pair, type Tree, unit } from "../tree/Tree.js"
import { STRIDE, type Work } from "../tree/work.js"
import { itemsOf, pairsOf } from "./lists.js"
import { pairsIn } from "./treeEncoding.js"

/** A function, and the items to map it over. */
export interface Mapping {
  readonly f: Pair
  readonly items: ReadonlyArray<Tree>
}

/** An item with fewer pairs than this is cheap to send, whatever it shares. */
const LARGE_ITEM = 256
/** Items count as shared if, sent one by one, they would be this many times as large as their list. */
const SHARED_FACTOR = 4

/**
 * Code that takes a pair (path, tree) to the subtree at that path. A path is a list: true for head, and nil for tail.
 */
const lookUp = (): Pair => {
  const firstStep = field(pointer("head", "head"))
  const otherSteps = field(pointer("head", "tail"))
  const into = (half: "head" | "tail"): Pair => couple(otherSteps, field(pointer("tail", half)))
  return compose(right, iterate(left, conditional(firstStep, into("head"), into("tail"))))
}

/** A balanced tree with the items as its leaves, and the path to each. */
function* balance(items: ReadonlyArray<Tree>): Work<{ tree: Tree; paths: ReadonlyArray<Tree> }> {
  let level = items
  /** The paths from any node of `level` to the leaves under it, from left to right. */
  let paths: Array<Tree> = [null]
  while (level.length > 1) {
    // An odd number of nodes is padded with nil. The paths that lead into the padding are cut off at the end.
    level = yield* pairsOf(level.length % 2 === 0 ? level : level.concat(null))
    const longer: Array<Tree> = []
    // `unit` is true, the step to the head, and nil is the step to the tail.
    for (const step of [unit, null])
      for (const path of paths) if (longer.push(join(step, path)) % STRIDE === 0) yield
    paths = longer
  }
  return { tree: level[0]!, paths: paths.slice(0, items.length) }
}

/** A mapping that gives the same results as `f` over the items of `list`, and that is cheap to send in blocks. */
export function* withoutRepeats(f: Pair, list: Tree): Work<Mapping> {
  const items = yield* itemsOf(list)
  // The middle item stands for all of them, since measuring each one would cost nearly as much as sending it.
  const typicalSize = yield* pairsIn(items[items.length >> 1] ?? null)
  if (typicalSize < LARGE_ITEM || typicalSize * items.length < SHARED_FACTOR * (yield* pairsIn(list)))
    return { f, items }
  const { tree, paths } = yield* balance(items)
  // The new function pairs a path with the tree, looks up the item at that path, and applies `f` to it.
  return { f: compose(f, compose(lookUp(), couple(identity, constant(tree)))), items: paths }
}
