import { expect, it } from "@effect/vitest"
import * as Code from "../../../src/code/Code.js"
import { estimate, pointsOf } from "../../../src/libraries/gslint/estimates.js"
import { call, code, draws, exception, list, numberOf, ofNumber, tree, tuple } from "../numbers.js"

const { PI, abs, cos, exp, log, sin, sqrt } = Math

type Integral = readonly [name: string, f: (x: number) => number, from: number, to: number]

const integral = async (name: string, f: (x: number) => number, from: number, to: number): Promise<number> =>
  numberOf(await call(`gslint.${name}`, tuple(ofNumber(f), from, to)))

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

it.each<readonly [...Integral, value: number, digits: number]>([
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
  ["the line, backwards", (x) => exp(-((x - 3) ** 2)), Infinity, -Infinity, -sqrt(PI), 13],
  ["a damped wave", (x) => exp(-x) * cos(5 * x), 0, Infinity, 1 / 26, 12],
  ["a noisy function", (x) => 1 + 1e-8 * sin(1e12 * x), 0, 1, 1, 8],
])("integrates %s", async (_, f, from, to, value, digits) => {
  expect((await integral("qagx", f, from, to)) / value).toBeCloseTo(1, digits)
})

it("meets the tolerance that it is given, or raises", async () => {
  const draw = draws(3)
  for (const tolerance of list(60, (k) => 10 ** -(3 + (k % 9)))) {
    const [power, to] = [1 + 1.8 * draw(), 3 + 2 * draw()]
    const found = await call(
      "gslint.qagx_tol",
      tuple(
        tuple(
          ofNumber((x) => x ** power),
          tolerance,
        ),
        0,
        to,
      ),
    )
    expect(abs((numberOf(found) * (power + 1)) / to ** (power + 1) - 1)).toBeLessThan(tolerance)
  }
  const noisy = tuple(
    ofNumber((x) => 1 + 1e-8 * sin(1e12 * x)),
    1e-13,
  )
  expect(await exception("gslint.qagx_tol", tuple(noisy, 0, 1))).toBe(
    "cannot reach tolerance because of roundoff error",
  )
})

it.each(["qng", "qagx"])("%s finds an integral of zero", async (name) => {
  expect(await integral(name, sin, 0, 2 * PI)).toBeCloseTo(0, 14)
  expect(await integral(name, () => 0, 0, 1)).toBe(0)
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
  ["a limit of NaN", sin, 0, NaN],
])("raises for %s", async (_, f, from, to) => {
  expect(await exception("gslint.qagx", tuple(ofNumber(f), from, to))).toMatch(
    /divergent|singularity|slow|roundoff|invalid/,
  )
})

it("takes many break points, and infinite ends among them", async () => {
  expect(
    numberOf(
      await call(
        "gslint.qagp",
        tuple(
          ofNumber(Math.floor),
          list(201, (k) => k),
        ),
      ),
    ),
  ).toBeCloseTo(19_900, 9)
  const cusp = ofNumber((x) => exp(-abs(x - 1)))
  expect(numberOf(await call("gslint.qagp", tuple(cusp, [-Infinity, 1, 1, Infinity])))).toBeCloseTo(2, 13)
})

it("nests three deep", async () => {
  const upTo = (f: Code.Code): Code.Code =>
    Code.compose(
      code("gslint.qagx"),
      Code.couple(Code.constant(f), Code.couple(Code.constant(tree(0)), Code.identity)),
    )
  expect(numberOf(await call("gslint.qagx", tuple(upTo(upTo(code("math.exp"))), 0, 1)))).toBeCloseTo(
    Math.E - 2.5,
    13,
  )
})
