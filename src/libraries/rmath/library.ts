/** The `rmath` library: probability distributions and special functions, as R defines them. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Random from "effect/Random"
import { isOutOfMemory } from "../../errors/outOfMemory.js"
import { effectful, type Library, type LibraryFunction } from "../../machine/Library.js"
import { builtIn } from "../../machine/library/builtIn.js"
import * as Routines from "../../machine/Routines.js"
import type { Tree } from "../../tree/Tree.js"
import { writeDouble } from "../numeric/lists.js"
import { badValue, doubleOf, type Outcome, raise } from "../values.js"
import type { DrawName, FunctionName } from "./routines.js"

/** Rethrows a failure to load under the name of the package at fault. `Routines` explains a lack of memory itself. */
const blame =
  (culprit: string) =>
  (cause: unknown): never => {
    throw isOutOfMemory(cause) ? cause : new Error(`${culprit} did not load`, { cause })
  }

const routines = Routines.make({
  name: "rmath",
  module: "rmath",
  open: async () => {
    await import("cephes").then(({ compiled }) => compiled).catch(blame("the package cephes"))
    return import("./routines.js")
      .then((module) => module.open())
      .catch(blame("the optional package lib-r-math.js"))
  },
})

interface Operands {
  readonly reals: ReadonlyArray<number>
  readonly flags: ReadonlyArray<boolean>
}

/** Takes apart a tuple of so many doubles and then so many truth values. */
const operandsOf = (tuple: Tree, realCount: number, flagCount: number): Outcome<Operands> => {
  const items: Array<Tree> = []
  let rest = tuple
  for (; items.length < realCount + flagCount - 1; rest = rest.tail) {
    if (rest === null) return raise("bad rmath specification")
    items.push(rest.head)
  }
  items.push(rest)
  const reals: Array<number> = []
  for (const item of items.slice(0, realCount)) {
    const x = doubleOf(item)
    if (x === undefined) return badValue(item)
    reals.push(x)
  }
  return Either.right({ reals, flags: items.slice(realCount).map((item) => item !== null) })
}

/**
 * Whether a call is sure to end promptly, and so need not be stoppable. Series and searches grow with their operands,
 * and `qnchisq` is always slow, since it is a search over a series.
 */
const isBrief = (name: string, reals: ReadonlyArray<number>): boolean =>
  name !== "qnchisq" && reals.every((x) => x === 0 || (Math.abs(x) > 1e-20 && Math.abs(x) < 1e4))

/** A function of so many doubles and then so many truth values. */
const evaluated = (name: FunctionName, realCount: number, flagCount = 0): [string, LibraryFunction] => [
  name,
  builtIn(
    effectful((tuple) =>
      Effect.flatMap(
        operandsOf(tuple, realCount, flagCount),
        ({ reals, flags: [first = false, second = false] }) => {
          const [x = 0, y = 0, z = 0] = reals
          return routines.call("evaluate", [name, x, y, z, first, second], { isBrief: isBrief(name, reals) })
        },
      ).pipe(Effect.map(writeDouble)),
    ),
    { isRepeatable: true },
  ),
]

/** A uniform draw. It is never 0, whose quantile can be infinite. */
const uniform: Effect.Effect<number> = Effect.map(Random.next, (u) => u || 2 ** -54)

/** A random draw from a law with so many parameters. */
const drawn = (name: DrawName, parameterCount: number): [string, LibraryFunction] => [
  name,
  effectful((tuple) =>
    Effect.flatMap(
      Effect.all([operandsOf(tuple, parameterCount, 0), uniform, uniform]),
      ([{ reals }, u, v]) =>
        routines.call("draw", [name, reals[0]!, reals[1] ?? 0, u, v], { isBrief: isBrief(name, reals) }),
    ).pipe(Effect.map(writeDouble)),
  ),
]

/** The functions of the library, by name. */
export const load: Library["functions"] = Effect.as(routines.load, [
  ...(["gammafn", "lgammafn", "digamma", "trigamma", "tetragamma", "pentagamma"] as const).map((f) =>
    evaluated(f, 1),
  ),
  ...(["rt", "rexp", "rchisq"] as const).map((f) => drawn(f, 1)),
  ...(["beta", "lbeta", "bessel_j", "bessel_y"] as const).map((f) => evaluated(f, 2)),
  ...(["rnorm", "rlnorm", "runif", "rnchisq"] as const).map((f) => drawn(f, 2)),
  ...(["dt", "dexp", "dchisq"] as const).map((f) => evaluated(f, 2, 1)),
  ...(["bessel_i", "bessel_k"] as const).map((f) => evaluated(f, 3)),
  ...(["pchisq", "qchisq", "pt", "qt", "pexp", "qexp"] as const).map((f) => evaluated(f, 2, 2)),
  ...(["dnorm", "dlnorm", "dunif", "dnchisq"] as const).map((f) => evaluated(f, 3, 1)),
  ...(["pnorm", "qnorm", "plnorm", "qlnorm", "punif", "qunif", "pnchisq", "qnchisq"] as const).map((f) =>
    evaluated(f, 3, 2),
  ),
  evaluated("dpois", 2, 1),
  evaluated("ppois", 2, 2),
  evaluated("qpois", 2, 2),
  drawn("rpois", 1),
])
