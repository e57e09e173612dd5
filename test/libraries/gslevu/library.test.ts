import { expect, it } from "@effect/vitest"
import { accelerate, errorOf } from "../../../src/libraries/gslevu/levin.js"
import { call, draws, list, numberOf } from "../numbers.js"
import { finished, powerOfTen } from "../sampled.js"

const factorial = (n: number): number => (n === 0 ? 1 : n * factorial(n - 1))

it.each<readonly [string, number, (n: number) => number, number, number]>([
  ["zeta(2)", 20, (n) => (n + 1) ** -2, Math.PI ** 2 / 6, 1e-8],
  ["zeta(2)", 5000, (n) => (n + 1) ** -2, Math.PI ** 2 / 6, 1e-13],
  ["zeta(3/2)", 25, (n) => (n + 1) ** -1.5, 2.612375348685488, 1e-7],
  ["log 2", 200, (n) => (-1) ** n / (n + 1), Math.LN2, 1e-14],
  ["Leibniz's series with its zeros", 40, (n) => [0, 1, 0, -1][n % 4]! / (n || 1), Math.PI / 4, 1e-14],
  ["exp 20", 100, (n) => 20 ** n / factorial(n), Math.exp(20), 1e-13],
  ["Euler's divergent series", 60, (n) => (-1) ** n * factorial(n), 0.596347362323194, 1e-8],
  ["a slow geometric series", 12, (n) => 0.99 ** n, 100, 1e-10],
  [
    "a series that changes its ratio",
    120,
    (n) => (n < 8 ? 2 ** -n : 3 ** -n),
    2 - 2 ** -7 + 1.5 * 3 ** -8,
    1e-13,
  ],
])("sums %s from %i terms, and knows roughly how well", async (_, count, term, sum, tolerance) => {
  const [found, quick] = [
    await call("gslevu.accel", list(count, term)),
    await call("gslevu.utrunc", list(count, term)),
  ]
  const [error, claimed] = [Math.abs(numberOf(found!.head) - sum), numberOf(found!.tail)]
  expect(error / sum).toBeLessThan(tolerance)
  expect(error).toBeLessThanOrEqual(10 * claimed)
  expect(claimed / sum).toBeLessThan(100 * tolerance)
  expect(numberOf(quick!.head)).toBe(numberOf(found!.head))
})

it("passes on a term that is not finite", async () => {
  expect(numberOf((await call("gslevu.accel", [1, NaN, 2]))!.head)).toBeNaN()
})

it.each<readonly [string, (n: number) => number, number, number]>([
  ["that cancel", (n) => (n === 0 ? 1 : 1 / (n + 1) + Math.log(n / (n + 1))), 0.5772156649015329, 1e-9],
  ["of single precision", (n) => Math.fround((n + 1) ** -1.5), 2.612375348685488, 2e-5],
  ["that the model does not fit", (n) => Math.log(n + 1) / (n + 1) ** 2, 0.9375482543158438, 2e-3],
])("keeps its accuracy and an honest error, however many terms %s it is given", (_, term, sum, tolerance) => {
  for (const count of [25, 50, 100, 200, 300, 400, 800, 5000]) {
    const estimate = finished(accelerate(Float64Array.from(list(count, term))))
    expect(Math.abs(estimate.sum - sum)).toBeLessThan(Math.min(tolerance, 20 * errorOf(estimate)))
  }
})

it("gives the same sum in any units", () => {
  const draw = draws(7)
  for (const unit of list(25, () => powerOfTen(draw))) {
    const sumOf = (term: (n: number) => number) =>
      finished(accelerate(Float64Array.from(list(100, (n) => unit * term(n))))).sum / unit
    expect(sumOf((n) => (n + 1) ** -2)).toBeCloseTo(Math.PI ** 2 / 6, 10)
    expect(sumOf((n) => (-1) ** n / (n + 1))).toBeCloseTo(Math.LN2, 14)
  }
})
