import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"
import * as Code from "../../../src/code/Code.js"
import * as Machine from "../../../src/machine/Machine.js"
import { type Tree, unit } from "../../../src/tree/Tree.js"
import {
  call,
  code,
  draws as uniforms,
  list,
  numberOf,
  numbersOf,
  runtime,
  tree,
  tuple,
  worst,
} from "../numbers.js"
import { powerOfTen } from "../sampled.js"

const flag = (value: number | boolean): number | Tree =>
  typeof value === "number" ? value : value ? unit : null

const r = async (name: string, ...operands: ReadonlyArray<number | boolean>): Promise<number> =>
  numberOf(await call(`rmath.${name}`, tuple(...operands.map(flag))))

const laws: ReadonlyArray<readonly [string, ...ReadonlyArray<number>]> = [
  ["chisq", 0.7],
  ["chisq", 400],
  ["nchisq", 3, 2],
  ["nchisq", 13, 250],
  ["nchisq", 2, 1e7],
  ["exp", 3],
  ["lnorm", 1, 0.5],
  ["norm", -2, 3],
  ["t", 1.5],
  ["t", 30],
  ["t", 1e6],
  ["unif", 0, 5],
]

const sample = (
  name: string,
  parameters: ReadonlyArray<number>,
  seed: string,
  count: number,
): Promise<Array<number>> =>
  Machine.apply(Code.map(code(`rmath.r${name}`)), tree(list(count, () => tuple(...parameters)))).pipe(
    Effect.withRandom(Random.make(seed)),
    Effect.map(numbersOf),
    runtime.runPromise,
  )

describe.for(laws)("the law %s %s", ([name, ...parameters]) => {
  it("has p as the inverse of q, in both tails and in logarithms", async () => {
    for (const isLower of [true, false])
      for (const logP of name === "unif" ? [-0.1, -3] : [-1e-30, -0.1, -0.69, -3, -40, -200]) {
        const x = await r(`q${name}`, logP, ...parameters, isLower, true)
        expect((await r(`p${name}`, x, ...parameters, isLower, true)) / logP).toBeCloseTo(1, 9)
        expect((await r(`p${name}`, x, ...parameters, !isLower, false)) / -Math.expm1(logP)).toBeCloseTo(1, 9)
      }
  })

  it("has d as the slope of p", async () => {
    for (const p of [0.01, 0.4, 0.97]) {
      const [low, x, high] = await Promise.all(
        [-1e-6, 0, 1e-6].map((step) => r(`q${name}`, p + step, ...parameters, true, false)),
      )
      expect(((await r(`d${name}`, x!, ...parameters, false)) * (high! - low!)) / 2e-6).toBeCloseTo(1, 5)
    }
  })

  it("draws from the law, by Kolmogorov's test, as Random dictates", async () => {
    const draws = await sample(name, parameters, "one", 200)
    const operands = draws.toSorted((a, b) => a - b).map((x) => tuple(x, ...parameters, unit, null))
    const ps = numbersOf(
      await runtime.runPromise(Machine.apply(Code.map(code(`rmath.p${name}`)), tree(operands))),
    )
    expect(worst(ps.map((p, k) => p - (k + 0.5) / 200))).toBeLessThan(1.95 / Math.sqrt(200))
    expect(await sample(name, parameters, "one", 3)).toEqual(draws.slice(0, 3))
    expect(await sample(name, parameters, "two", 3)).not.toEqual(draws.slice(0, 3))
  })
})

it.each([0.2, 90, 1e9])(
  "finds the least Poisson count that reaches a probability, at mean %f",
  async (mean) => {
    for (const logP of [-0.01, -1, -30, -676]) {
      const count = await r("qpois", logP, mean, false, true)
      const tail = await r("ppois", count, mean, false, true)
      expect(tail).toBeLessThanOrEqual(logP)
      expect(await r("ppois", count - 1, mean, false, true)).toBeGreaterThan(logP)
      expect(await r("qpois", tail, mean, false, true)).toBe(count)
    }
    const draws = await sample("pois", [mean], "one", 500)
    expect(draws.every(Number.isInteger)).toBe(true)
    expect(Math.abs(draws.reduce((a, b) => a + b) / 500 - mean)).toBeLessThan(4 * Math.sqrt(mean / 500))
  },
)

it("has the closed forms of t with one degree, and of a non-central law with one", async () => {
  for (const x of [0.3, 2.5, 1e5, 1e200])
    expect((await r("pt", x, 1, false, false)) / (Math.atan(1 / x) / Math.PI)).toBeCloseTo(1, 12)
  for (const [root, shift] of [
    [1, 2],
    [30, 10],
    [1005, 1000],
  ] as const) {
    const tails =
      (await r("pnorm", root, shift, 1, false, false)) + (await r("pnorm", -root, shift, 1, true, false))
    expect((await r("pnchisq", root ** 2, 1, shift ** 2, false, false)) / tails).toBeCloseTo(1, 10)
  }
})

it("ends with a double for any operands", async () => {
  const extremes = [0, -1, 1e-300, 0.3, 1e9, 1e300, Infinity, NaN]
  for (const x of extremes)
    for (const y of extremes) {
      for (const name of ["pt", "qt", "qchisq", "qpois"])
        expect(await r(name, x, y, true, true)).toBeTypeOf("number")
      for (const name of ["pnorm", "pnchisq", "qnchisq"])
        expect(await r(name, x, y, y, false, false)).toBeTypeOf("number")
      expect(await r("rnchisq", x, y)).toBeTypeOf("number")
    }
})

it.each<readonly [string, ReadonlyArray<number | boolean>, number]>([
  ["dpois", [0.07 * 100, 3, false], (3 ** 7 * Math.exp(-3)) / 5040],
  ["dpois", [7 - 1e-15, 3, true], Math.log(3 ** 7 / 5040) - 3],
  ["dnorm", [4e-299, 0, 1e-300, false], Math.exp(300 * Math.LN10 - 800) / Math.sqrt(2 * Math.PI)],
  ["punif", [1e-20, 0, 1, false, true], -1e-20],
  ["lgammafn", [1 + 2 ** -40], -0.5772156649015329 * 2 ** -40],
  ["lgammafn", [2 + 2 ** -40], (1 - 0.5772156649015329) * 2 ** -40],
  ["lgammafn", [-3 + 2 ** -40], Math.log(2 ** 40 / 6)],
  ["digamma", [-3 + 2 ** -40], -(2 ** 40)],
  ["trigamma", [-3 + 2 ** -40], 2 ** 80],
  ["tetragamma", [-3 + 2 ** -40], -(2 ** 121)],
  ["pentagamma", [-3 + 2 ** -40], 6 * 2 ** 160],
  ["trigamma", [-0.5], Math.PI ** 2 / 2 + 4],
  ["pentagamma", [-0.5], Math.PI ** 4 + 96],
])("keeps the digits of %s %j", async (name, operands, wanted) => {
  expect((await r(name, ...operands)) / wanted).toBeCloseTo(1, 11)
})

it.each<readonly [string, ReadonlyArray<number | boolean>, number]>([
  ["dpois", [7.001, 3, false], 0],
  ["pnorm", [Infinity, 0, Infinity, true, false], 1],
  ["pnorm", [-Infinity, 0, Infinity, true, false], 0],
  ["pnorm", [Infinity, 0, Infinity, false, true], -Infinity],
  ["pnorm", [Infinity, Infinity, Infinity, true, false], NaN],
  ["plnorm", [Infinity, 0, Infinity, true, false], 1],
  ["pchisq", [1, Infinity, true, false], 0],
  ["trigamma", [1e-200], Infinity],
])("has the exact value of %s %s", async (name, operands, wanted) => {
  expect(await r(name, ...operands)).toBe(wanted)
})

it.for<readonly [string, ...Array<number>]>([
  ["norm", -2, 3],
  ["exp", 3],
  ["unif", -1, 5],
])("has the law %s in any units", async ([name, ...parameters]) => {
  const draw = uniforms(9)
  const [d, p] = [
    await r(`d${name}`, 2, ...parameters, false),
    await r(`p${name}`, 2, ...parameters, true, false),
  ]
  for (const scale of list(10, () => powerOfTen(draw))) {
    const scaled = parameters.map((parameter) => parameter * scale)
    expect((await r(`d${name}`, 2 * scale, ...scaled, false)) * scale).toBeCloseTo(d, 14)
    expect(await r(`p${name}`, 2 * scale, ...scaled, true, false)).toBeCloseTo(p, 14)
    expect((await r(`q${name}`, p, ...scaled, true, false)) / scale).toBeCloseTo(2, 13)
  }
})
