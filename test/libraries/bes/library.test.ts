import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { load } from "../../../src/libraries/bes/library.js"
import { natural } from "../../../src/tree/Tree.js"
import { caller } from "../calling.js"
import { draws, list, numberOf, tuple, type Value } from "../numbers.js"

const { call } = caller(Effect.runSync(load))

const bes = (name: string, order: Value, x: Value): number => numberOf(call(name, tuple(order, x)))

const draw = draws(5)

/** Small, moderate and large arguments, and those near the order, where the functions start to oscillate. */
const samples = list(240, (k): readonly [number, number] => {
  const size = 10 ** (1.5 + 3 * draw())
  return k % 2 === 0
    ? [size, size + 5 * Math.cbrt(size) * Math.abs(draw()) * (size > 50 ? Math.sign(draw()) : 1)]
    : [10 + 10 * draw(), size]
})

it("has the Wronskians of J and Y, and of I and K", () => {
  for (const [given, x] of samples) {
    const nu = given + 1 - 1
    const cross = (f: string, g: string): number => bes(f, nu + 1, x) * bes(g, nu, x)
    expect(((cross("J", "Y") - cross("Y", "J")) * Math.PI * x) / 2).toBeCloseTo(1, 10)
    if (nu < 500) expect((cross("Isc", "Ksc") + cross("Ksc", "Isc")) * x).toBeCloseTo(1, 12)
  }
})

it.each([0.3, 7, 39.9, 40.1, 150, 700])("has the generating functions at %f", (x) => {
  const terms = (name: string) => list(Math.ceil(x) + 150, (n) => bes(name, natural(n), x))
  const sum = (values: ReadonlyArray<number>): number => 2 * values.reduce((a, b) => a + b) - values[0]!
  expect(sum(terms("J").map((j, n) => j * [1, 0, -1, 0][n % 4]!))).toBeCloseTo(Math.cos(x), 11)
  expect(sum(terms("Isc"))).toBeCloseTo(1, 13)
})

it("has the closed forms of the spherical functions", () => {
  for (const x of [1e-9, 0.5, 3, 77, 1e15]) {
    expect((bes("j", null, x) * x) / Math.sin(x)).toBeCloseTo(1, 13)
    expect((bes("y", null, x) * x) / Math.cos(x)).toBeCloseTo(-1, 13)
    expect((bes("isc", null, x) * 2 * x) / Math.expm1(-2 * x)).toBeCloseTo(-1, 13)
    expect(bes("lnKnu", 0.5, x) / (Math.log(Math.PI / (2 * x)) / 2 - x)).toBeCloseTo(1, 13)
  }
})

it.each([0, 0.4, 12.5, 300, 1e5])("interlaces the zeros of order %f with those of the next", (nu) => {
  let previous = nu
  for (let index = 1; index <= 12; index++) {
    const zero = bes("zJnu", nu, natural(index))
    expect(bes("J", nu, zero)).toBeCloseTo(0, 13)
    expect(Math.sign(bes("J", nu + 1, zero))).toBe(index % 2 === 1 ? 1 : -1)
    expect(zero).toBeGreaterThan(previous)
    previous = bes("zJnu", nu + 1, natural(index))
  }
})

it("ends with a double for any order and argument", () => {
  const extremes = [0, 5e-324, 1e-300, 0.5, 45, 1e12, 1e17, 1e308, Infinity, -2.5, -Infinity, NaN]
  for (const name of ["J", "Y", "I", "K", "Isc", "Ksc", "lnKnu"])
    for (const nu of extremes) for (const x of extremes) expect(bes(name, nu, x)).toBeTypeOf("number")
  for (const nu of extremes) expect(bes("zJnu", nu, natural(1n << 2000n))).toBeTypeOf("number")
  expect([bes("J", natural(1n << 70n), 3), bes("Y", 500, 1), bes("K", 500, 1)]).toEqual([
    0,
    -Infinity,
    Infinity,
  ])
  expect([bes("Y", null, 0), bes("K", null, 0), bes("J", 0.5, 0)]).toEqual([NaN, NaN, NaN])
})
