/**
 * The `mtwist` library, which draws from distributions. The C avram uses a Mersenne Twister. Here the numbers come from
 * Effect's `Random`, so that an application can seed or replace it. `kernels.ts` says what each function draws.
 */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Random from "effect/Random"
import { join, natural, type Pair, type Tree, toArray, unit } from "../../tree/Tree.js"
import { builtIn, type Kernel } from "../../machine/library/builtIn.js"
import { effectful, type Functions, type LibraryFunction } from "../../machine/Library.js"
import { LibraryError } from "../../errors/machine.js"
import { reservePairs } from "../../services/Limits.js"
import { isNormal } from "../math/ieee.js"
import { randomBelow } from "../random.js"
import { badValue, counterOf, doubleOf, listOfDouble, type Outcome, raise, sizeOf } from "../values.js"
import * as kernels from "./kernels.js"
import { accumulate, indexAt, isProbability, isWeight } from "./weights.js"

type Draw = Effect.Effect<Tree, LibraryError>

const badSpecification = (): Outcome<never> => raise("bad mtwist specification")
const emptyList = (): Outcome<never> => raise("draw from empty list")

const bernoulli = (argument: Tree): Draw => {
  const p = argument === null ? 0.5 : doubleOf(argument)
  if (p === undefined) return badValue(argument)
  if (!isProbability(p)) return badSpecification()
  return Effect.map(Random.next, (uniform) => (uniform < p ? unit : null))
}

const continuous = (argument: Tree): Draw => {
  const range = argument === null ? 1 : doubleOf(argument)
  if (range === undefined) return badValue(argument)
  if (!isNormal(range)) return badSpecification()
  return Effect.map(Random.next, (uniform) => listOfDouble(range * uniform))
}

/**
 * `u_path` of `(depth, bound)`: a pointer of that depth, whose turns from the leaf up are the bits of a draw below the
 * bound.
 */
const path = (argument: Tree): Draw => {
  if (argument === null) return badSpecification()
  const depth = sizeOf(argument.head)
  return reservePairs(depth).pipe(
    Effect.mapError(({ message }) => new LibraryError({ lines: [message] })),
    Effect.zipRight(randomBelow(counterOf(argument.tail))),
    Effect.map((draw) => {
      let pointer = unit
      for (let step = 0, turns = natural(draw); step < depth; step++, turns = turns?.tail ?? null) {
        pointer = turns?.head ? join(null, pointer) : join(pointer, null)
      }
      return pointer
    }),
  )
}

/**
 * Makes a function that draws from a list. The list is converted once to a table, which is kept for as long as the list
 * is.
 */
const fromTable = <Table>(tabulate: (list: Pair) => Outcome<Table>, draw: (table: Table) => Draw) => {
  const tables = new WeakMap<Pair, Outcome<Table>>()
  return (list: Tree): Draw => {
    if (list === null) return emptyList()
    const table = tables.get(list) ?? tabulate(list)
    tables.set(list, table)
    return Effect.flatMap(table, draw)
  }
}

const uniformItem = (items: ReadonlyArray<Tree>): Draw =>
  Effect.map(Random.next, (uniform) => items[Math.floor(uniform * items.length)]!)

const runningTotals = (lists: ReadonlyArray<Tree>): Outcome<Float64Array> => {
  const weights = new Float64Array(lists.length)
  for (const [index, list] of lists.entries()) {
    const weight = doubleOf(list)
    if (weight === undefined) return badValue(list)
    if (!isWeight(weight)) return badSpecification()
    weights[index] = weight
  }
  return Either.right(accumulate(weights))
}

const weightedIndex = (totals: Float64Array): Effect.Effect<number> =>
  Effect.map(Random.next, (uniform) => indexAt(totals, uniform))

interface Weighted {
  readonly outcomes: ReadonlyArray<Tree>
  readonly totals: Float64Array
}

const weightedOutcomes = (list: Pair): Outcome<Weighted> => {
  if (list.head === null) return emptyList()
  const pairs: Array<Pair> = []
  let rest: Tree = list
  for (; rest?.head; rest = rest.tail) pairs.push(rest.head)
  return Either.flatMap(runningTotals(pairs.map((pair) => pair.tail)), (totals) =>
    rest === null ? Either.right({ outcomes: pairs.map((pair) => pair.head), totals }) : badSpecification(),
  )
}

/** A function with a kernel, whose results must never be remembered. */
const drawing = (kernel: Kernel, draw: (argument: Tree) => Draw): LibraryFunction =>
  builtIn(effectful(draw), { isRepeatable: false, kernel })

/** The functions of `mtwist`, in the order in which the C avram lists them. */
export const functions: Functions = {
  bern: drawing(kernels.bernoulli, bernoulli),
  u_cont: drawing(kernels.continuous, continuous),
  u_disc: drawing(kernels.discrete, (bound) => Effect.map(randomBelow(counterOf(bound)), natural)),
  u_enum: drawing(
    kernels.uniformItem,
    fromTable((list) => Either.right(toArray(list)), uniformItem),
  ),
  w_disc: drawing(
    kernels.weightedIndex,
    fromTable(
      (list) => runningTotals(toArray(list)),
      (totals) => Effect.map(weightedIndex(totals), natural),
    ),
  ),
  w_enum: drawing(
    kernels.weightedItem,
    fromTable(weightedOutcomes, ({ outcomes, totals }) =>
      Effect.map(weightedIndex(totals), (index) => outcomes[index]!),
    ),
  ),
  u_path: effectful(path),
}
