/** A marked `map`, `reduce`, `sort` or `couple`, as one program over many arguments, or rounds of that. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Code from "../code/Code.js"
import { Op } from "../code/forms.js"
import { partsOf } from "../code/parts.js"
import type { Marked } from "../machine/host/spreader.js"
import type { Failure } from "../machine/library/callBack.js"
import { fromIterable, join, type Pair, type Tree, toArray, unit } from "../tree/Tree.js"
import { Pace } from "./pace.js"
import type { Workers } from "./pool.js"
import { schedule } from "./schedule.js"
import { shipment } from "./shipment.js"
import { treeBlock } from "./treeBlocks.js"

type MapOver = (items: ReadonlyArray<Tree>) => Effect.Effect<ReadonlyArray<Tree>, Failure>

const mapper = (
  pool: Workers,
  f: Pair,
  { granularity, locally, services }: Marked,
): Effect.Effect<MapOver, Failure> => {
  const program = Code.map(f)
  const send = shipment(program, "tree", services)
  // The machine has tried the work, and found it heavy.
  const pace = new Pace(true, pool.blockMillis)
  return Effect.map(locally(program), (apply) => (items) => {
    const results: Array<Tree> = []
    const accept = (more: ReadonlyArray<Tree>) =>
      Effect.sync(() => more.forEach((result) => results.push(result)))
    let at = 0
    const next = (size: number) =>
      Effect.sync(() => {
        // Smaller blocks toward the end, so that all the workers finish together.
        const share = Math.ceil((items.length - at) / (2 * pool.workers.length))
        const block = items.slice(at, (at += Math.min(size, share, granularity || Infinity)))
        const evaluate = Effect.suspend(() =>
          Effect.flatMap(apply(fromIterable(block)), (list) => accept(toArray(list))),
        )
        return block.length === 0 ? Option.none() : Option.some(treeBlock(block, evaluate, accept))
      })
    return Effect.as(schedule(pool, send, pace, next), results)
  })
}

/** Combines neighbours, round after round, as the machine does. */
const inRounds = Effect.fnUntraced(function* (combine: MapOver, list: ReadonlyArray<Tree>, empty: Tree) {
  let items = list
  while (items.length > 1) {
    const pairs = Array.from({ length: items.length >> 1 }, (_, at) =>
      join(items[2 * at]!, items[2 * at + 1]!),
    )
    items = [...(yield* combine(pairs)), ...items.slice(2 * pairs.length)]
  }
  return items.length === 0 ? empty : items[0]!
})

/** Merges a pair of lists, taking from the left when the predicate holds. */
const merge = (predicate: Pair): Pair => {
  const { compose, conditional, couple, field, pointer, recur, refer } = Code
  const self = pointer("head")
  const left = (...steps: Array<"head" | "tail">): Pair => pointer("tail", "head", ...steps)
  const right = (...steps: Array<"head" | "tail">): Pair => pointer("tail", "tail", ...steps)
  const step = conditional(
    compose(predicate, field(join(left("head"), right("head")))),
    couple(field(left("head")), recur(join(self, join(left("tail"), right())))),
    couple(field(right("head")), recur(join(self, join(left(), right("tail"))))),
  )
  return refer(conditional(field(left()), conditional(field(right()), step, field(left())), field(right())))
}

export const spread: (pool: Workers, marked: Marked) => Effect.Effect<Tree, Failure> = Effect.fnUntraced(
  function* (pool, marked) {
    const { program, argument } = marked
    const { op, operands } = partsOf(program)
    const [first, second = null] = operands
    if (op === Op.Couple) {
      const either = Code.conditional(
        Code.left,
        Code.compose(first!, Code.right),
        Code.compose(second!, Code.right),
      )
      const [head, tail] = yield* (yield* mapper(pool, either, marked))([
        join(unit, argument),
        join(null, argument),
      ])
      return join(head!, tail!)
    }
    const items = toArray(argument)
    const mapOver = yield* mapper(pool, op === Op.Sort ? merge(first!) : first!, marked)
    if (op === Op.Map) return fromIterable(yield* mapOver(items))
    return yield* inRounds(mapOver, op === Op.Sort ? items.map((item) => join(item, null)) : items, second)
  },
)
