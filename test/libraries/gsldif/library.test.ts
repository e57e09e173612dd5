import { expect, it } from "@effect/vitest"
import { central, derivative, oneSided } from "../../../src/libraries/gsldif/differences.js"
import { call, draws, list, numberOf, ofNumber, tuple } from "../numbers.js"
import { powerOfTen, sampled } from "../sampled.js"

const slope = async (name: string, f: (x: number) => number, x: number, step?: number): Promise<number> =>
  numberOf(
    await call(`gsldif.${name}`, tuple(step === undefined ? ofNumber(f) : tuple(ofNumber(f), step), x)),
  )

it.each([
  ["central", 10, 10],
  ["forward", 8, 6],
  ["backward", 8, 6],
])("%s is good to %i digits, and to %i from a step of 0.001", async (name, plain, better) => {
  for (const x of list(12, draws(1))) {
    expect(await slope(name, Math.sin, x)).toBeCloseTo(Math.cos(x), plain)
    expect(await slope(`t_${name}`, Math.sin, x, 1e-3)).toBeCloseTo(Math.cos(x), better)
  }
})

it("looks to one side only, and not at the point", async () => {
  expect(await slope("forward", (x) => (x > 0 ? 3 * x : NaN), 0)).toBeCloseTo(3, 9)
  expect(await slope("backward", (x) => (x < 0 ? 3 * x : NaN), 0)).toBeCloseTo(3, 9)
})

it("lengthens a step that the point would absorb", async () => {
  expect((await slope("central", (x) => x * x, 1e12)) / 2e12).toBeCloseTo(1, 10)
})

it("gives NaN for a step of zero or a point that is not finite", async () => {
  expect([await slope("t_central", Math.sin, 1, 0), await slope("central", Math.sin, Infinity)]).toEqual([
    NaN,
    NaN,
  ])
})

const stencils = [
  ["central", central, 1],
  ["forward", oneSided, 1],
  ["backward", oneSided, -1],
] as const

it.each(stencils)("%s gives the same slope in any units", (_, stencil, direction) => {
  const draw = draws(6)
  for (const [f, x, wanted] of [
    [Math.log, 2, 0.5],
    [Math.exp, 0, 1],
    [Math.sin, 0, 1],
    [Math.tanh, 1, Math.cosh(1) ** -2],
    [(v: number) => Math.exp(-v * v), 1, -2 / Math.E],
  ] as const)
    for (let run = 0; run < 40; run++) {
      const [unit, weight] = [powerOfTen(draw), powerOfTen(draw)]
      const found = sampled(derivative(stencil, x * unit, direction), (v) => weight * f(v / unit))
      expect((found * unit) / weight / wanted).toBeCloseTo(1, 8)
    }
})

it.each(stencils)(
  "%s sees a slope on a large constant, and none on a flat stretch",
  (_, stencil, direction) => {
    expect(sampled(derivative(stencil, 1, direction), (x) => 1e9 + x / 3)).toBeCloseTo(1 / 3, 9)
    expect(sampled(derivative(stencil, 3.5, direction), Math.floor)).toBeCloseTo(0, 15)
    expect(sampled(derivative(stencil, 1, direction), (x) => Math.max(0, x - 5))).toBeCloseTo(0, 15)
  },
)

it("never lengthens a step that it is given", () => {
  const offsets: Array<number> = []
  sampled(derivative(central, 0, 1, 1e-6), (x) => 1e9 + offsets[offsets.push(x) - 1]!)
  expect(Math.max(...offsets)).toBe(1e-6)
})
