import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as FastCheck from "effect/FastCheck"
import { join, type Tree } from "../../../src/tree/Tree.js"
import { bitsOf } from "../../../src/libraries/math/ieee.js"
import { functions } from "../../../src/libraries/math/library.js"
import { load } from "../../../src/libraries/mpfr/library.js"
import { listOfDouble } from "../../../src/libraries/values.js"
import { between, caller, doublesOf, seeded } from "../calling.js"

const math = caller(functions)
const mpfr = caller(await Effect.runPromise(load))

type Operands = FastCheck.Arbitrary<ReadonlyArray<number>>

const argumentOf = ([x = null, y]: ReadonlyArray<Tree>): Tree => (y === undefined ? x : join(x, y))

/** The worst distance, in last places, from what MPFR gives at 160 bits. */
const worstError = (name: string, operands: Operands): number => {
  const errors = FastCheck.sample(operands, seeded(300)).map((xs) => {
    const doubles = xs.map((x) => listOfDouble(x))
    const exact = mpfr.call(name, argumentOf(doubles.map((x) => mpfr.call("dbl2mp", x))))
    const [expected = NaN] = doublesOf(mpfr.call("mp2dbl", exact))
    const [seen = NaN] = doublesOf(math.call(name, argumentOf(doubles)))
    return Math.abs(Number(bitsOf(seen) - bitsOf(expected)))
  })
  return Math.max(...errors)
}

const finite = FastCheck.double({ noNaN: true, noDefaultInfinity: true })
const positive = finite.map(Math.abs)
const any = (...ranges: Array<FastCheck.Arbitrary<number>>): Operands =>
  FastCheck.tuple(FastCheck.oneof(...ranges))
const nearRightAngles = FastCheck.integer({ min: -3e6, max: 3e6 }).map((n) => (n * Math.PI) / 2)
const angles = any(between(-10, 10), nearRightAngles, finite)
const nearOne = between(0, 50).map((n) => 1 - 2 ** -n)

describe("against MPFR", () => {
  it.each<[string, Operands]>([
    ["exp", any(between(-1, 1), between(-750, 715), between(-745, -705))],
    ["log", any(between(0, 3), nearOne, positive)],
    ["pow", FastCheck.tuple(between(0, 10), between(-300, 300))],
    ["sin", angles],
    ["cos", angles],
    ["tan", angles],
    ["asin", any(between(-1, 1), nearOne)],
    ["acos", any(between(-1, 1), nearOne)],
    ["atan", any(between(-5, 5), finite)],
    ["atan2", FastCheck.tuple(between(-5, 5), FastCheck.oneof(between(-5, 5), finite))],
  ])("%s is rounded correctly", (name, operands) => {
    expect(worstError(name, operands)).toBe(0)
  })

  it.each<[string, number, Operands]>([
    [
      "hypot",
      1,
      FastCheck.oneof(FastCheck.tuple(between(-5, 5), between(-5, 5)), FastCheck.tuple(finite, finite)),
    ],
    ["expm1", 1, any(between(-3, 3), finite)],
    ["log1p", 1, any(between(-1, 3), positive)],
    ["sinh", 2, any(between(-3, 3), between(700, 711), finite)],
    ["cosh", 2, any(between(-3, 3), between(700, 711), finite)],
    ["tanh", 2, any(between(-3, 3), finite)],
    ["asinh", 2, any(between(-3, 3), finite)],
    [
      "acosh",
      2,
      any(
        between(1, 3),
        positive.map((x) => x + 1),
      ),
    ],
    ["atanh", 2, any(between(-1, 1), nearOne)],
    ["cbrt", 4, any(between(-9, 9), finite)],
  ])("%s is within %d last places, as glibc's is", (name, places, operands) => {
    expect(worstError(name, operands)).toBeLessThanOrEqual(places)
  })
})
