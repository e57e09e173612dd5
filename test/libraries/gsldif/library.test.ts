import { expect, it } from "@effect/vitest"
import { call, draws, list, numberOf, ofNumber, tuple } from "../numbers.js"

const slope = async (name: string, f: (x: number) => number, x: number, step?: number): Promise<number> =>
  numberOf(
    await call(`gsldif.${name}`, tuple(step === undefined ? ofNumber(f) : tuple(ofNumber(f), step), x)),
  )

it.each([
  ["central", 7, 10],
  ["forward", 5, 6],
  ["backward", 5, 6],
])("%s is good to %i digits, and to %i from a step of 0.001", async (name, plain, better) => {
  for (const x of list(40, draws(1))) {
    expect(await slope(name, Math.sin, x)).toBeCloseTo(Math.cos(x), plain)
    expect(await slope(`t_${name}`, Math.sin, x, 1e-3)).toBeCloseTo(Math.cos(x), better)
  }
})

it("looks to one side only, and not at the point", async () => {
  expect(await slope("forward", (x) => (x > 0 ? 3 * x : NaN), 0)).toBeCloseTo(3, 9)
  expect(await slope("backward", (x) => (x < 0 ? 3 * x : NaN), 0)).toBeCloseTo(3, 9)
})

it("lengthens a step that the point would absorb", async () => {
  expect((await slope("central", (x) => x * x, 1e12)) / 2e12).toBeCloseTo(1, 4)
})

it("gives NaN for a step of zero or a point that is not finite", async () => {
  expect([await slope("t_central", Math.sin, 1, 0), await slope("central", Math.sin, Infinity)]).toEqual([
    NaN,
    NaN,
  ])
})
