/**
 * The numerical libraries through `Machine.apply`, lists included: `npm run bench:numerics`. The C avram's times were
 * recorded once on a machine like the one in docs/performance.md, since few builds of it have these libraries.
 */
import { Code, Codec, Machine, NodeAvram, Tree } from "avram-effect"
import { Effect, Schema } from "effect"
import { boundaryProblem } from "./boundaryProblem.js"
import { columns, showTargets, target } from "./targets.js"

let state = 1
const draw = (): number => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647
const list = <A>(length: number, item: (index: number) => A): Array<A> =>
  Array.from({ length }, (_, index) => item(index))

const double = Schema.encodeSync(Codec.double)
const vector = (numbers: ReadonlyArray<number>): Tree.Tree => Tree.fromIterable(numbers.map((x) => double(x)))
const entry = (row: number, column: number, value: number): Tree.Tree =>
  Tree.join(Tree.join(Tree.natural(row), Tree.natural(column)), double(value))

const square = (): Tree.Tree => Tree.fromIterable(list(300, () => vector(list(300, draw))))
const signal = (): Tree.Tree =>
  Schema.encodeSync(Codec.list(Codec.complex))(list(65_537, () => ({ re: draw(), im: draw() })))

/** It has five entries to a column, and is feasible and bounded. */
const linearProgram = (rows: number, width: number): Tree.Tree => {
  const totals = list(rows, () => 0)
  const entries = list(width, (column) => {
    const amount = draw()
    return Array.from(new Set([column % rows, ...list(4, () => Math.floor(rows * draw()))]), (row) => {
      const value = draw()
      totals[row]! += value * amount
      return entry(row, column, value)
    })
  })
  return Tree.join(vector(list(width, draw)), Tree.join(Tree.fromIterable(entries.flat()), vector(totals)))
}

/** Laplace's equation on a square or cubic grid. */
const grid = (side: number, dimensions: number): Tree.Tree => {
  const size = side ** dimensions
  const neighbours = (k: number): Array<number> =>
    list(dimensions, (axis) => side ** axis).flatMap((stride) => {
      const place = Math.floor(k / stride) % side
      return [...(place > 0 ? [k - stride] : []), ...(place < side - 1 ? [k + stride] : [])]
    })
  const entries = list(size, (k) => [
    entry(k, k, 2 * dimensions),
    ...neighbours(k).map((j) => entry(k, j, -1)),
  ])
  return Tree.join(Tree.fromIterable(entries.flat()), vector(list(size, draw)))
}

/** The time may be twice the C avram's, unless another ratio is given. */
type Case = readonly [
  name: string,
  library: string,
  operation: string,
  argument: () => Tree.Tree,
  recordedMillis: number,
  mostRatio?: number,
]

const cases: ReadonlyArray<Case> = [
  ["300 x 300 solve", "lapack", "dgesvx", () => Tree.join(square(), vector(list(300, draw))), 74],
  ["300 x 300 SVD", "lapack", "dgesdd", square, 660],
  ["transform of length 65,537", "fftw", "u_fw_dft", signal, 250],
  ["500 x 1,000 linear program", "glpk", "simplex", () => linearProgram(500, 1000), 560],
  ["sparse system of 4,900 unknowns", "umf", "di_a_trp", () => grid(70, 2), 180],
  ["3-D grid of 13,824 unknowns", "umf", "di_a_trp", () => grid(24, 3), 1000, 4],
  // The C avram's time is that of its hybrd, also in the rows for kinsol.
  ["hybrd, 400 unknowns", "minpack", "hybrd", () => boundaryProblem(400), 4400, 1],
  ...["gmres", "bicgs", "tfqmr"].map(
    (solver): Case => [
      `kinsol's ${solver}, 400 unknowns`,
      "kinsol",
      `ud_${solver}`,
      () => boundaryProblem(400),
      4400,
      1,
    ],
  ),
]

NodeAvram.runMain(
  Effect.gen(function* () {
    columns("", "C, ms", "first, ms", "median, ms")
    for (const [name, library, operation, argument, recorded, mostRatio = 2] of cases) {
      // As a tree that the machine made, which is how a program would hold it.
      const given = yield* Machine.apply(Code.identity, argument())
      const timed = Effect.suspend(() => {
        const start = performance.now()
        return Machine.apply(Code.library(library, operation), given).pipe(
          Effect.filterOrDieMessage((result) => result !== null, `${name} has no result`),
          Effect.map(() => performance.now() - start),
        )
      })
      const first = yield* timed
      const median = (yield* Effect.replicateEffect(timed, 5)).sort((a, b) => a - b)[2]!
      columns(name, ...[recorded, first, median].map((millis) => millis.toFixed(0)))
      target(`${name}: time over C's`, median / recorded, "<=", mostRatio)
    }
    showTargets()
  }),
)
