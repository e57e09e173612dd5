/** Seeded programs with known optima, each solved as it is and in units from 1e-12 to 1e12. */
import { beforeAll, describe, expect, it } from "@effect/vitest"
import { open, type Table } from "../../../src/libraries/glpk/routines.js"
import { realVector } from "../../../src/libraries/numeric/vectors.js"
import { list, worst } from "../numbers.js"
import { forSeeds, units, whole } from "../units.js"

type Numbers = ReadonlyArray<number>

interface Problem {
  readonly costs: Numbers
  readonly rows: ReadonlyArray<Numbers>
  readonly totals: Numbers
  /** How many of the variables, from the first, are binary. */
  readonly binaries?: number
  /** The relative error that the cost may have, if it is not 1e-10. */
  readonly tolerance?: number
  /** The least cost, or why there is none. */
  readonly best: number | "infeasible" | "unbounded"
}

const inner = (x: Numbers, y: Numbers): number => x.reduce((sum, v, k) => sum + v * y[k]!, 0)
const oneOf = (draw: () => number, items: Numbers): number => items[whole(draw, 0, items.length - 1)]!
const subsets = (n: number): Array<Numbers> => list(2 ** n, (bits) => list(n, (k) => (bits >> k) & 1))
const orders = (n: number): Array<Numbers> =>
  n === 0 ? [[]] : orders(n - 1).flatMap((order) => list(n, (k) => order.toSpliced(k, 0, n - 1)))

/** The sums of each row and each column of a 4 by 4 table. */
const tableSums = list(8, (i) => list(16, (k) => Number(i < 4 ? k >> 2 === i : k % 4 === i - 4)))

const cheapestAssignment = (costs: Numbers): number =>
  Math.min(...orders(4).map((order) => order.reduce((sum, j, i) => sum + costs[4 * i + j]!, 0)))

const assignment = (draw: () => number): Problem => {
  const [penalty, share] = [oneOf(draw, [1e8, 1e9, 1e12, 1e15, 1e30]), Math.abs(draw())]
  const costs = list(16, (k) => (k % 5 !== 0 && Math.abs(draw()) < share ? penalty : whole(draw, 1, 20)))
  return { costs, rows: tableSums, totals: list(8, () => 1), best: cheapestAssignment(costs) }
}

/** Depots that cost something to open, and that ship no more than M times whether they are open. */
const depots = (draw: () => number, count: number, isBinary: boolean): Problem => {
  const m = oneOf(draw, [1e6, 1e8, 1e9, 1e12, 1e15])
  const [demands, opening] = [list(3, () => whole(draw, 1, 30)), list(count, () => whole(draw, 10, 100))]
  const shipping = list(count, () => list(3, () => whole(draw, 1, 9)))
  const row = (
    ofDepot: (i: number) => number,
    ofRoute: (i: number, j: number) => number,
    ofSlack: (i: number) => number,
  ) => [
    ...list(count, ofDepot),
    ...list(count, (i) => list(3, (j) => ofRoute(i, j))).flat(),
    ...list(count, ofSlack),
  ]
  const served = (price: (i: number, j: number) => number): number =>
    inner(
      demands,
      list(3, (j) => Math.min(...list(count, (i) => price(i, j)))),
    )
  return {
    costs: row(
      (i) => opening[i]!,
      (i, j) => shipping[i]![j]!,
      () => 0,
    ),
    rows: [
      ...list(3, (k) =>
        row(
          () => 0,
          (_, j) => Number(j === k),
          () => 0,
        ),
      ),
      ...list(count, (k) =>
        row(
          (i) => (i === k ? -m : 0),
          (i) => Number(i === k),
          (i) => Number(i === k),
        ),
      ),
    ],
    totals: [...demands, ...list(count, () => 0)],
    binaries: isBinary ? count : 0,
    best: isBinary
      ? Math.min(
          ...subsets(count).map(
            (open) => inner(open, opening) + served((i, j) => (open[i] ? shipping[i]![j]! : Infinity)),
          ),
        )
      : served((i, j) => shipping[i]![j]! + opening[i]! / m),
  }
}

/** Three jobs on one machine. For each pair, a binary variable switches off one of the two orders. */
const schedule = (draw: () => number): Problem => {
  const m = oneOf(draw, [1e6, 1e8, 1e9])
  const [lengths, weights] = [list(3, () => whole(draw, 1, 9)), list(3, () => whole(draw, 1, 9))]
  const before = (i: number, j: number, k: number, switched: number, slack: number): Numbers =>
    list(12, () => 0)
      .with(k, switched)
      .with(3 + i, 1)
      .with(3 + j, -1)
      .with(6 + slack, 1)
  const costOf = (order: Numbers): number =>
    order.reduce(
      (sum, job, place) =>
        sum + weights[job]! * order.slice(0, place).reduce((time, j) => time + lengths[j]!, 0),
      0,
    )
  return {
    costs: [0, 0, 0, ...weights, ...list(6, () => 0)],
    rows: list(3, (k) => [
      before(k, (k + 1) % 3, k, m, 2 * k),
      before((k + 1) % 3, k, k, -m, 2 * k + 1),
    ]).flat(),
    totals: list(3, (k) => [m - lengths[k]!, -lengths[(k + 1) % 3]!]).flat(),
    binaries: 3,
    // Changing the units of a total near M rounds it, and that moves the optimum.
    tolerance: 1e-14 * m,
    best: Math.min(...orders(3).map(costOf)),
  }
}

const continuous: Record<string, (draw: () => number) => Problem> = {
  "an assignment with penalties": assignment,
  "a program with a big M": (draw) => depots(draw, 4, false),
  "a degenerate vertex that duality proves optimal": (draw) => {
    const m = whole(draw, 2, 10)
    const n = m + whole(draw, 1, 12)
    const rows = list(m, (i) => list(n, (j) => (i === j ? 3 : draw() > 0.2 ? draw() : 0)))
    const [x, prices] = [list(n, (j) => (j < m && draw() > -0.4 ? 2 + draw() : 0)), list(m, draw)]
    const costs = x.map(
      (value, j) =>
        inner(
          prices,
          rows.map((row) => row[j]!),
        ) + (value > 0 ? 0 : oneOf(draw, [1, 2, 1e9])),
    )
    return { costs, rows, totals: rows.map((row) => inner(row, x)), best: inner(costs, x) }
  },
  "a transport whose supplies and demands agree only up to rounding": (draw) => {
    const flows = list(16, () => (draw() > 0 ? (2 + draw()) * 10 ** whole(draw, -6, 6) : 0))
    const prices = list(8, () => whole(draw, 1, 9))
    const costs = flows.map(
      (flow, k) => prices[k >> 2]! + prices[4 + (k % 4)]! + (flow > 0 ? 0 : whole(draw, 1, 5)),
    )
    return {
      costs,
      rows: tableSums,
      totals: tableSums.map((row) => inner(row, flows)),
      best: inner(costs, flows),
    }
  },
  "a huge total that stands for no limit": (draw) => {
    const limit = whole(draw, 1, 9) / 10
    const rows = [
      [1, 1, 0, 0],
      [1, 0, 1, 0],
      [0, 1, 0, 1],
    ]
    return { costs: [1, 2, 0, 0], rows, totals: [1, limit, oneOf(draw, [1e9, 1e15, 1e30])], best: 2 - limit }
  },
  "a small contradiction beside a large row": (draw) => ({
    costs: [1, 1, 1, 0, 0],
    rows: [
      [1, 1, 0, 0, 0],
      [1, 0, 0, -1, 0],
      [1, 0, 1, 0, 1],
    ],
    totals: [1, 1 + 10 ** -whole(draw, 0, 6), 10 ** whole(draw, 1, 12)],
    best: "infeasible",
  }),
  "a slight gain without end beside a large cost": (draw) => ({
    costs: [-(10 ** -whole(draw, 0, 12)), 0, 10 ** whole(draw, 0, 9), 1],
    rows: [
      [1, -1, 0, 0],
      [0, 0, 1, 1],
    ],
    totals: [1, 1],
    best: "unbounded",
  }),
}

const mixed: Record<string, (draw: () => number) => Problem> = {
  "an assignment with penalties": (draw) => ({ ...assignment(draw), binaries: 16 }),
  "an assignment whose costs differ in their tenth digit": (draw) => {
    const costs = list(16, () => 1e9 + whole(draw, 1, 20))
    return { costs, rows: tableSums, totals: list(8, () => 1), binaries: 16, best: cheapestAssignment(costs) }
  },
  "depots with a big M": (draw) => depots(draw, 6, true),
  "a schedule with a big M": schedule,
  "a knapsack whose weights differ in their last digit": (draw) => {
    const unit = oneOf(draw, [1e6, 1e9])
    const [weights, values] = [
      list(6, () => whole(draw, 1, 9) * unit + whole(draw, 0, 3)),
      list(6, () => -whole(draw, 1, 30)),
    ]
    const capacity = 15 * unit + 2
    const best = Math.min(...subsets(6).map((x) => (inner(x, weights) <= capacity ? inner(x, values) : 0)))
    return { costs: [...values, 0], rows: [[...weights, 1]], totals: [capacity], binaries: 6, best }
  },
}

let solver: Table
beforeAll(async () => {
  solver = await open()
})

const check = (problem: Problem, method: "simplex" | "ipm", unitsFor: (count: number) => Numbers): void => {
  const { costs, rows, totals, binaries = 0, best } = problem
  const [ofRows, [ofCosts]] = [unitsFor(totals.length), unitsFor(1)]
  const ofColumns = unitsFor(costs.length).map((unit, j) => (j < binaries ? 1 : unit))
  const entries = rows.flatMap((row, i) =>
    row.flatMap((a, j) => (a === 0 ? [] : [{ i, j, a: a * ofRows[i]! * ofColumns[j]! }])),
  )
  const found = solver.minimise(
    {
      costs: Float64Array.from(costs, (cost, j) => cost * ofColumns[j]! * ofCosts!),
      matrix: {
        rows: Int32Array.from(entries, ({ i }) => i),
        columns: Int32Array.from(entries, ({ j }) => j),
        values: realVector(Float64Array.from(entries, ({ a }) => a)),
      },
      totals: Float64Array.from(totals, (total, i) => total * ofRows[i]!),
      integers: new Int32Array(),
      binaries: Int32Array.from(list(binaries, (j) => j)),
    },
    method,
  )
  if (typeof best === "string" || typeof found === "string") return expect(found).toBe(best)
  const x = Array.from(found, (value, j) => value * ofColumns[j]!)
  const shareOfTerms = (row: Numbers, total: number): number =>
    (inner(row, x) - total) / (inner(row.map(Math.abs), x) || 1)
  expect(x.filter((value, j) => (j < binaries ? value !== 0 && value !== 1 : value < 0))).toEqual([])
  expect(worst(rows.map((row, i) => shareOfTerms(row, totals[i]!)))).toBeLessThan(1e-11)
  expect(Math.abs(shareOfTerms(costs, best))).toBeLessThan(problem.tolerance ?? 1e-10)
}

const unitsOf = (draw: () => number, seed: number) => (count: number) =>
  seed % 3 === 0 ? list(count, () => 1) : units(draw, count)

describe.each(["simplex", "ipm"] as const)("the %s method", (method) => {
  it.each(Object.entries(continuous))("solves %s", (_, make) =>
    forSeeds(6, (draw, seed) => check(make(draw), method, unitsOf(draw, seed))),
  )
})

it.each(Object.entries(mixed))("with binary variables, solves %s", (_, make) =>
  forSeeds(3, (draw, seed) => check(make(draw), "simplex", unitsOf(draw, seed))),
)

it("does not take a breakdown of the interior method for an answer, or for an error", () =>
  // Networks whose flows are conserved cannot deliver a unit that nothing supplies.
  forSeeds(10, (draw) => {
    const arcs = list(14, () => [whole(draw, 0, 7), whole(draw, 0, 7)])
    const rows = list(8, (node) => arcs.map(([from, to]) => Number(to === node) - Number(from === node)))
    const problem = {
      costs: arcs.map(() => 1),
      rows,
      totals: list(8, (node) => Number(node === 0)),
      best: "infeasible",
    } as const
    check(problem, "ipm", (count) => list(count, () => 1))
  }))
