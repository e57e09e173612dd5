import { expect, it } from "@effect/vitest"
import { estimate, pointsOf } from "../../../src/libraries/gslint/estimates.js"
import { integrate } from "../../../src/libraries/gslint/integrate.js"
import { draws, list } from "../numbers.js"
import { powerOfTen, sampled } from "../sampled.js"

const { PI, abs, cos, exp, log, sin, sqrt } = Math

type Integral = readonly [name: string, f: (x: number) => number, from: number, to: number]

const integral = (f: (x: number) => number, from: number, to: number, tolerance?: number) =>
  sampled(integrate("adaptive", [from, to], tolerance), f)

const normal = (mean: number, deviation: number) => (x: number) =>
  exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * sqrt(2 * PI))

const logistic = (x: number) => exp(-x) / (1 + exp(-x)) ** 2

it.each([
  [1, 31],
  [2, 65],
  [3, 131],
])("has a rule %i that is exact to degree %i", (rule, degree) => {
  for (let k = 0; k < degree; k += 2) {
    const chebyshev = pointsOf(rule, -1, 1).map((x) => cos(k * Math.acos(x)))
    expect(estimate(rule, chebyshev, -1, 1).value).toBeCloseTo(2 / (1 - k * k), 13)
  }
})

const known: ReadonlyArray<readonly [...Integral, value: number, digits: number]> = [
  ["many waves", (x) => sin(x) ** 2, 0, 100 * PI, 50 * PI, 13],
  ["a narrow peak", (x) => 1e-4 / (x * x + 1e-8), -1, 2, Math.atan(2e4) + Math.atan(1e4), 13],
  ["log x / sqrt x", (x) => log(x) / sqrt(x), 0, 1, -4, 12],
  ["x^-0.95", (x) => x ** -0.95, 0, 1, 20, 11],
  ["two singular ends", (x) => 1 / sqrt(1 - x * x), -1, 1, PI, 11],
  ["log x log(1 - x)", (x) => log(x) * log(1 - x), 0, 1, 2 - PI ** 2 / 6, 12],
  ["a singularity within", (x) => abs(x - 1 / 3) ** -0.5, 0, 1, 2 * (sqrt(1 / 3) + sqrt(2 / 3)), 10],
  ["no value at the middle", (x) => log(abs(x)), -1, 1, -2, 13],
  ["a jump near a third", (x) => Number(x > 0.3333), 0, 1, 0.6667, 12],
  ["a slow tail", (x) => x ** -1.1, 1, Infinity, 10, 11],
  ["a singular start and a tail", (x) => exp(-x) / sqrt(x), 0, Infinity, sqrt(PI), 11],
  ["the line", (x) => exp(-((x - 3) ** 2)), -Infinity, Infinity, sqrt(PI), 13],
  ["a damped wave", (x) => exp(-x) * cos(5 * x), 0, Infinity, 1 / 26, 12],
  ["a noisy function", (x) => 1 + 1e-8 * sin(1e12 * x), 0, 1, 1, 8],
  ["1/x² over eight decades", (x) => x ** -2, 1, 1e8, 1 - 1e-8, 13],
  ["x^-1.5 over twelve", (x) => x ** -1.5, 1, 1e12, 2 - 2e-6, 13],
  ["1/x over twenty-four", (x) => 1 / x, 1e-12, 1e12, 24 * log(10), 13],
  ["a singularity just outside", (x) => x ** -0.5, 1e-12, 1, 2 - 2e-6, 13],
  ["a singularity that levels off", (x) => (x + 1e-10) ** -0.5, 0, 1, 2 * sqrt(1 + 1e-10) - 2e-5, 13],
  ["a very slow decay", (x) => exp(-x / 1e7), 0, Infinity, 1e7, 13],
  ["a decay that ends before the first point", (x) => exp(-x), 0, 1e8, 1, 13],
  ["a bell in the middle of a vast range", normal(0, 1), -1e8, 1e8, 1, 13],
  ["a bell off the middle of a vast range", normal(0, 1), -1e6, 3e6, 1, 13],
  ["a bell far from the finite end", normal(0, 1), -1e4, Infinity, 1, 13],
  ["a narrow bell far from zero", normal(20, 0.1), 0, Infinity, 1, 12],
  ["the logistic density, which is NaN far out", logistic, -Infinity, Infinity, 1, 13],
  ["the same over a finite range", logistic, -1e4, 1e4, 1, 13],
  [
    "Debye's heat capacity",
    (x) => (x ** 4 * exp(x)) / Math.expm1(x) ** 2,
    0,
    Infinity,
    (4 * PI ** 4) / 15,
    13,
  ],
]

it.each(known)("integrates %s", (_, f, from, to, value, digits) => {
  expect(Number(integral(f, from, to)) / value).toBeCloseTo(1, digits)
})

it.each(known)("integrates %s in any units", (name, f, from, to, value) => {
  const draw = draws(name.length)
  // A peak is found only if it is not too narrow for its distance from zero.
  for (let run = 0; run < 3; run++) {
    const [unit, weight] = [name.includes("narrow bell") ? 1 : powerOfTen(draw), powerOfTen(draw)]
    const found = integral((x) => weight * f(x / unit), from * unit, to * unit)
    expect(Number(found) / (value * unit * weight)).toBeCloseTo(1, 7)
  }
})

it("integrates by fixed rules in any units", () => {
  const draw = draws(8)
  for (let run = 0; run < 20; run++) {
    const [unit, weight] = [powerOfTen(draw), powerOfTen(draw)]
    const found = sampled(integrate("fixed", [0, PI * unit]), (x) => weight * sin(x / unit))
    expect(Number(found) / (unit * weight)).toBeCloseTo(2, 13)
  }
})

it("meets the tolerance that it is given", () => {
  const draw = draws(3)
  for (const tolerance of list(60, (k) => 10 ** -(3 + (k % 9)))) {
    const [power, to] = [1 + 1.8 * draw(), 3 + 2 * draw()]
    const found = Number(integral((x) => x ** power, 0, to, tolerance))
    expect(abs((found * (power + 1)) / to ** (power + 1) - 1)).toBeLessThan(tolerance)
  }
})

it.each<Integral>([
  ["1/x", (x) => 1 / x, 0, 1],
  ["1/x across 0", (x) => 1 / x, -1, 1],
  ["1/x²", (x) => x ** -2, 0, 1],
  ["x^-1.05", (x) => x ** -1.05, 0, 1],
  ["1/(1 - x)", (x) => 1 / (1 - x), 0, 1],
  ["a pole within", (x) => (x - 0.3) ** -2, 0, 1],
  ["1/x to infinity", (x) => 1 / x, 1, Infinity],
  ["x over the line", (x) => x, -Infinity, Infinity],
  ["sin to infinity", sin, 0, Infinity],
  ["NaN", sqrt, -1, 1],
  ["NaN where the integrand has only just reached zero", (x) => (1 - x) ** 2.5, 0, 2],
  ["NaN in a tail that has not died out", (x) => exp(x) / (1 + exp(x)), 0, Infinity],
  ["a divergent tail whose formula overflows to zero", (x) => x / (1 + x * x), 0, Infinity],
])("gives no number for %s", (_, f, from, to) => {
  expect(integral(f, from, to)).toBeTypeOf("string")
})

it("gives up on endless oscillation at a tight tolerance", () => {
  expect(integral((x) => sin(1 / x), 0, 1, 1e-10)).toBe("effort")
})
