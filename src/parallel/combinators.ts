/**
 * Evaluates a `map`, `reduce`, `sort` or `couple` on a pool of workers, which are other threads or processes. These are
 * combinators of the virtual machine, and `couple(f, g)` takes `x` to the pair `(f(x), g(x))`. The machine hands one
 * over when the program has marked it with a `Code.par` note, an annotation that asks for parallel evaluation.
 *
 * Workers can do one thing, which is to map a function over a list, so each combinator is put in those terms. `reduce`
 * and `sort` become rounds of maps over pairs of neighbours, which is also how the machine pairs their items. So the
 * results are the sequential ones even for a function that is not associative.
 *
 * The items go to the workers in blocks, which are runs of consecutive items. A block may instead be evaluated locally,
 * by the machine that handed the work over. `sliced` runs a long conversion with pauses for other fibers.
 */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Code from "../code/Code.js"
import { Op } from "../code/forms.js"
import { partsOf } from "../code/parts.js"
import type { Marked } from "../machine/host/spreader.js"
import type { Failure } from "../machine/library/callBack.js"
import { sliced } from "../scheduler/slicing.js"
import { bytesPerPair } from "../services/Limits.js"
import { join, type Pair, type Tree, unit } from "../tree/Tree.js"
import { STRIDE, type Work } from "../tree/work.js"
import { itemsOf, listOf, pairsOf } from "./lists.js"
import { Pace } from "./pace.js"
import type { Workers } from "./pool.js"
import { remoteProgram } from "./remoteProgram.js"
import { schedule } from "./schedule.js"
import { withoutRepeats } from "./sharedItems.js"
import { treeBlock } from "./treeBlocks.js"
import { pairsIn } from "./treeEncoding.js"

/** Maps one function over some items, on the pool. */
type MapOver = (items: ReadonlyArray<Tree>) => Effect.Effect<ReadonlyArray<Tree>, Failure>

/** Results are searched for copies if they take more than this fraction of the memory limit. */
const MERGE_ABOVE = 1 / 4

/**
 * Makes equal subtrees of the results shared again. Results that would share a subtree in the machine come back from
 * the workers with a copy of it in each block, and the copies can exceed a memory limit that a sequential run stays
 * within. The machine stores equal parts of a program once, so passing the results through it as a constant merges the
 * copies. Results that are too large for that are left as they are.
 */
const mergeCopies = (
  results: ReadonlyArray<Tree>,
  locally: Marked["locally"],
): Effect.Effect<ReadonlyArray<Tree>> =>
  Effect.gen(function* () {
    const giveResults = yield* locally(Code.constant(yield* sliced(() => listOf(results))))
    const merged = yield* giveResults(null)
    return yield* sliced(() => itemsOf(merged))
  }).pipe(Effect.orElseSucceed(() => results))

/**
 * Prepares to map `f` over any number of lists. All those lists share one copy of the program and one set of
 * measurements.
 */
const mapperOf = Effect.fnUntraced(function* (
  pool: Workers,
  f: Pair,
  { granularity, locally, services }: Marked,
) {
  const program = Code.map(f)
  const remote = remoteProgram(pool, program, "tree", services)
  const applyLocally = yield* locally(program)
  // The machine hands a combinator over only after it has tried the work and found it slow.
  const pace = new Pace(pool, true)

  const mapOver: MapOver = Effect.fnUntraced(function* (items) {
    const results: Array<Tree> = []
    let resultBytes = 0
    let taken = 0

    const accept = (more: ReadonlyArray<Tree>, pairs: number): Effect.Effect<void> =>
      Effect.sync(() => {
        for (const result of more) results.push(result)
        resultBytes += pairs * bytesPerPair
      })
    const evaluate = Effect.fnUntraced(function* (block: ReadonlyArray<Tree>) {
      const list = yield* applyLocally(yield* sliced(() => listOf(block)))
      yield* accept(yield* sliced(() => itemsOf(list)), yield* sliced(() => pairsIn(list)))
    })
    const nextBlock = (size: number) =>
      Effect.sync(() => {
        if (taken >= items.length || resultBytes > services.limits.memory) return Option.none()
        // A block has at most half of one worker's share of the remaining items. So blocks get smaller toward the end,
        // and the workers finish together. `granularity` is the note's own bound on a block, or 0 if it sets none.
        const share = Math.ceil((items.length - taken) / (2 * pool.workers.length))
        const block = items.slice(taken, taken + Math.min(size, share, granularity || Infinity))
        taken += block.length
        return Option.some(treeBlock(block, () => evaluate(block), accept))
      })

    yield* schedule(pool, remote, pace, nextBlock)
    // Spreading stops early if the results outgrow the memory limit. The machine then maps the remaining items in one
    // application, so that it is the machine that decides whether the work overflows.
    if (taken < items.length) yield* evaluate(items.slice(taken))
    return resultBytes > services.limits.memory * MERGE_ABOVE ? yield* mergeCopies(results, locally) : results
  })
  return mapOver
})

/**
 * Combines neighbouring items, round after round, until one is left. An odd last item waits for the next round. With no
 * items at all, the result is `empty`.
 */
const reduceInRounds = Effect.fnUntraced(function* (
  combine: MapOver,
  first: ReadonlyArray<Tree>,
  empty: Tree,
) {
  let items = first
  while (items.length > 1) {
    const pairs = yield* sliced(() => pairsOf(items))
    items = (yield* combine(pairs)).concat(items.slice(2 * pairs.length))
  }
  return items.length === 0 ? empty : items[0]!
})

/** Each item of a list, as a list of its own. Those are the runs that a merge sort starts from. */
function* singletonsOf(list: Tree): Work<Array<Tree>> {
  const runs: Array<Tree> = []
  for (const item of yield* itemsOf(list)) if (runs.push(join(item, null)) % STRIDE === 0) yield
  return runs
}

/** Code that merges a pair of sorted lists. It takes from the left list when the predicate holds of the two heads. */
const merge = (predicate: Pair): Pair => {
  const { compose, conditional, couple, field, pointer, recur, refer } = Code
  // Under `refer`, the argument is (this function, (left list, right list)).
  const self = pointer("head")
  const left = (...steps: Array<"head" | "tail">): Pair => pointer("tail", "head", ...steps)
  const right = (...steps: Array<"head" | "tail">): Pair => pointer("tail", "tail", ...steps)
  const step = conditional(
    compose(predicate, field(join(left("head"), right("head")))),
    couple(field(left("head")), recur(join(self, join(left("tail"), right())))),
    couple(field(right("head")), recur(join(self, join(left(), right("tail"))))),
  )
  // If either list is empty, the result is the other one.
  return refer(conditional(field(left()), conditional(field(right()), step, field(left())), field(right())))
}

/** Gives the result, or raises the exception, that the machine would for the marked combinator. */
export const spreadCombinator: (pool: Workers, marked: Marked) => Effect.Effect<Tree, Failure> =
  Effect.fnUntraced(function* (pool, marked) {
    const { program, argument } = marked
    const { op, operands } = partsOf(program)
    // The operands are those of `map(f)`, `reduce(f, result for no items)`, `sort(predicate)` or `couple(f, g)`.
    const [first, second = null] = operands
    switch (op) {
      case Op.Map: {
        const { f, items } = yield* sliced(() => withoutRepeats(first!, argument))
        const mapOver = yield* mapperOf(pool, f, marked)
        const results = yield* mapOver(items)
        return yield* sliced(() => listOf(results))
      }
      case Op.Reduce: {
        const combine = yield* mapperOf(pool, first!, marked)
        return yield* reduceInRounds(combine, yield* sliced(() => itemsOf(argument)), second)
      }
      case Op.Sort: {
        const combine = yield* mapperOf(pool, merge(first!), marked)
        return yield* reduceInRounds(combine, yield* sliced(() => singletonsOf(argument)), null)
      }
      default: {
        // couple(f, g) is a map over two items, (true, x) and (nil, x), of a function that picks f or g by the flag.
        const { compose, conditional, left, right } = Code
        const fOrG = conditional(left, compose(first!, right), compose(second!, right))
        const mapOver = yield* mapperOf(pool, fOrG, marked)
        const [head, tail] = yield* mapOver([join(unit, argument), join(null, argument)])
        return join(head!, tail!)
      }
    }
  })
