import { expect, it } from "@effect/vitest"
import { natural, toArray, toNatural, type Tree } from "../../../src/tree/Tree.js"
import * as Option from "effect/Option"
import { call, draws, exception, list, numberOf, tuple, worst } from "../numbers.js"

type Rows = ReadonlyArray<ReadonlyArray<number>>

const inner = (x: ReadonlyArray<number>, y: ReadonlyArray<number>): number =>
  x.reduce((sum, v, k) => sum + v * y[k]!, 0)

const entry = (i: number, j: number, value: number): Tree => tuple(tuple(natural(i), natural(j)), value)

const programOf = (costs: ReadonlyArray<number>, a: Rows, totals: ReadonlyArray<number>): Tree =>
  tuple(
    costs,
    a.flatMap((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [entry(i, j, value)]))),
    totals,
  )

const solutionOf = (pairs: Tree, n: number): Array<number> => {
  const x = list(n, () => 0)
  for (const pair of toArray(pairs))
    x[Number(Option.getOrThrow(toNatural(pair!.head)))] = numberOf(pair!.tail)
  return x
}

const solvers = ["glpk.simplex", "glpk.interior", "lpsolve.stdform"]

it.each(solvers)("%s finds the vertex that duality proves optimal, at any scale", async (name) => {
  for (const [seed, unit] of [1, 1e-14, 1e18].entries()) {
    const [draw, m, n] = [draws(seed), 40, 90]
    const a = list(m, (i) => list(n, (j) => (j === 2 * i ? 3 : draw() > 0.6 ? draw() : 0)))
    const best = list(n, (j) => (j % 2 === 0 && j < 2 * m ? 2 + draw() : 0))
    const prices = list(m, draw)
    const costs = best.map(
      (x, j) =>
        unit *
        (inner(
          prices,
          a.map((row) => row[j]!),
        ) +
          (x === 0 ? 1.5 + draw() : 0)),
    )
    const uneven = a.map((row, i) => row.map((value) => (i % 2 === 0 ? value * unit : value)))
    const found = await call(
      name,
      programOf(
        costs,
        uneven,
        uneven.map((row) => inner(row, best)),
      ),
    )
    expect(toArray(found)).toHaveLength(m)
    expect(worst(solutionOf(found, n).map((x, j) => x - best[j]!))).toBeLessThan(1e-9)
  }
})

it.each([1, 2])("packs a knapsack as well as dynamic programming does (seed %i)", async (seed) => {
  const [draw, n, capacity] = [draws(seed), 15, 201]
  const weights = list(n, () => 30 + Math.round(20 * draw()))
  const values = weights.map((weight) => weight + 10 + draw())
  const isBinary = (item: number): boolean => item % 5 !== 0
  const best = list(capacity + 1, () => 0)
  weights.forEach((weight, item) => {
    const rooms = list(capacity + 1 - weight, (k) => weight + k)
    for (const room of isBinary(item) ? rooms.reverse() : rooms)
      best[room] = Math.max(best[room]!, best[room - weight]! + values[item]!)
  })
  const items = list(n, (item) => item)
  const marks = tuple(
    items.filter(isBinary).map(natural),
    items.filter((item) => !isBinary(item)).map(natural),
  )
  const program = programOf([...values.map((value) => -value), 0], [[...weights, 1]], [capacity])
  const x = solutionOf(await call("lpsolve.biform", tuple(marks, program)), n + 1)
  expect(items.every((item) => Number.isInteger(x[item]) && (!isBinary(item) || x[item]! <= 1))).toBe(true)
  expect(inner([...weights, 1], x)).toBeCloseTo(capacity, 8)
  expect(inner(values, x)).toBeCloseTo(best[capacity]!, 8)
})

it.each(solvers)("%s adds repeated entries, and copes with an empty or non-finite program", async (name) => {
  expect(solutionOf(await call(name, tuple([1], [entry(0, 0, 1), entry(0, 0, 3)], [2])), 1)).toEqual([0.5])
  for (const empty of [
    tuple([], [], []),
    tuple([1], [], []),
    tuple([1], [], [1]),
    tuple([1], [entry(0, 0, 0)], [1]),
  ])
    expect(await call(name, empty)).toBeNull()
  for (const bad of [
    programOf([NaN], [[1]], [1]),
    programOf([1], [[Infinity]], [1]),
    programOf([1], [[1]], [NaN]),
  ])
    expect(await exception(name, bad)).toMatch(/^bad \w+ problem specification$/)
})

it.each(solvers)("%s is not misled by a penalty of 1e9", async (name) => {
  const costs = [9, 2, 7, 1e9, 6, 4, 3, 7, 5, 8, 1, 8, 7, 6, 9, 4]
  const a = list(8, (i) => list(16, (k) => Number(i < 4 ? k >> 2 === i : k % 4 === i - 4)))
  expect(
    inner(
      costs,
      solutionOf(
        await call(
          name,
          programOf(
            costs,
            a,
            list(8, () => 1),
          ),
        ),
        16,
      ),
    ),
  ).toBe(13)
})

it.each(solvers)("%s raises when it has no answer that passes its checks", async (name) => {
  expect(await exception(name, programOf([1], [[1e-300]], [1e300]))).toBe(
    "the linear solver could not reach an answer that passes its checks",
  )
})
