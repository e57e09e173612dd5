import { describe, expect, it } from "@effect/vitest"
import * as FastCheck from "effect/FastCheck"
import { join } from "../../../src/tree/Tree.js"
import { functions } from "../../../src/libraries/complex/library.js"
import { listOfDouble, listOfText } from "../../../src/libraries/values.js"
import { between, caller, doublesOf, seeded } from "../calling.js"

const library = caller(functions)

/** One part for a real number, and two for a complex one. */
type Parts = ReadonlyArray<number>

const treeOf = ([re = 0, im]: Parts) => listOfDouble(re, im === undefined ? null : listOfDouble(im))

const call = (name: string, z: Parts, w?: Parts): Parts =>
  doublesOf(library.call(name, w === undefined ? treeOf(z) : join(treeOf(z), treeOf(w))))

const { PI, LN2 } = Math
const INF = Infinity
const ACOSH_2 = 1.3169578969248166
const ATANH_HALF = 0.5493061443340549

const expectNear = (seen: Parts, expected: Parts, tolerance: number) => {
  const distance = Math.hypot(...expected.map((part, index) => part - seen[index]!))
  expect(distance).toBeLessThanOrEqual(tolerance * Math.hypot(...expected))
}

describe("branch cuts", () => {
  it.each<[string, Parts, Parts]>([
    ["csqrt", [-4, 0], [0, 2]],
    ["csqrt", [-4, -0], [0, -2]],
    ["clog", [-1, 0], [0, PI]],
    ["clog", [-1, -0], [0, -PI]],
    ["casin", [2, 0], [PI / 2, ACOSH_2]],
    ["casin", [2, -0], [PI / 2, -ACOSH_2]],
    ["cacos", [-2, 0], [PI, -ACOSH_2]],
    ["cacos", [-2, -0], [PI, ACOSH_2]],
    ["casinh", [-0, 2], [-ACOSH_2, PI / 2]],
    ["cacosh", [-2, -0], [ACOSH_2, -PI]],
    ["catanh", [2, -0], [ATANH_HALF, -PI / 2]],
    ["catan", [-0, 2], [-PI / 2, ATANH_HALF]],
  ])("%s of %o", (name, z, expected) => {
    expectNear(call(name, z), expected, 2e-16)
  })
})

describe("the special values of Annex G", () => {
  it.each<[string, Parts, Parts]>([
    ["cexp", [-INF, 2], [-0, 0]],
    ["cexp", [INF, -0], [INF, -0]],
    ["cexp", [NaN, 0], [NaN, 0]],
    ["cexp", [1, INF], [NaN, NaN]],
    ["clog", [-0, 0], [-INF, PI]],
    ["clog", [NaN, INF], [INF, NaN]],
    ["csqrt", [-0, -0], [0, -0]],
    ["csqrt", [NaN, -INF], [INF, -INF]],
    ["csqrt", [-INF, 1], [0, INF]],
    ["csinh", [-INF, 0], [-INF, 0]],
    ["csinh", [0, INF], [0, NaN]],
    ["ccosh", [-INF, 0], [INF, -0]],
    ["ccosh", [0, NaN], [NaN, 0]],
    ["ctanh", [INF, 2], [1, -0]],
    ["ctanh", [NaN, -0], [NaN, -0]],
    ["ctan", [0, -1000], [0, -1]],
    ["casinh", [INF, INF], [INF, PI / 4]],
    ["casinh", [NaN, 0], [NaN, 0]],
    ["cacos", [0, 0], [PI / 2, -0]],
    ["cacos", [-INF, INF], [(3 * PI) / 4, -INF]],
    ["cacos", [0, NaN], [PI / 2, NaN]],
    ["cacosh", [NaN, INF], [INF, NaN]],
    ["catanh", [1, 0], [INF, 0]],
    ["catanh", [-INF, 1], [-0, PI / 2]],
    ["catanh", [0, NaN], [0, NaN]],
    ["cabs", [NaN, INF], [INF]],
    ["carg", [-0, -0], [-PI]],
  ])("%s of %o", (name, z, expected) => {
    expect(call(name, z)).toEqual(expected)
  })

  it("keeps an infinity through multiplication and division", () => {
    expect(call("mul", [INF, NaN], [1, 1])).toEqual([INF, INF])
    expect(call("div", [1, -1], [0, 0])).toEqual([INF, -INF])
    expect(call("div", [1, 1], [INF, INF])).toEqual([0, 0])
    expect(call("div", [INF, NaN], [1, 1])).toEqual([INF, -INF])
  })
})

describe("accuracy", () => {
  it("does not overflow or underflow on the way to a finite result", () => {
    expect(call("div", [1e308, 1e308], [1e308, 1e308])).toEqual([1, 0])
    expect(call("div", [1e-320, 0], [0, 1e-320])).toEqual([0, -1])
    expectNear(call("csqrt", [0, 2 ** 1023]), [2 ** 511, 2 ** 511], 2e-16)
    expectNear(call("clog", [2 ** 1023, 2 ** 1023]), [1023.5 * LN2, PI / 4], 2e-16)
    expect(call("cexp", [710, 1e-300])[1]! / 2.233994766161711e8).toBeCloseTo(1, 14)
  })

  it("does not cancel near the unit circle", () => {
    expect(call("clog", [0.6, 0.8])[0]).toBe(2.2204460492503132e-17)
  })

  it.each([
    ["cexp", "clog"],
    ["csin", "casin"],
    ["ccos", "cacos"],
    ["ctan", "catan"],
    ["csinh", "casinh"],
    ["ccosh", "cacosh"],
    ["ctanh", "catanh"],
  ])("%s undoes %s", (f, inverse) => {
    const part = FastCheck.oneof(between(-3, 3), FastCheck.constantFrom(0, 1, 1e-20, -1e-40))
    FastCheck.assert(
      FastCheck.property(part, part, (re, im) => {
        FastCheck.pre(Math.hypot(re, im) > 0.1 && Math.hypot(re, im) !== 1)
        expectNear(call(f, call(inverse, [re, im])), [re, im], 1e-14)
      }),
      seeded(500),
    )
  })
})

describe("arguments", () => {
  it("takes a real number wherever it takes a complex one", () => {
    expect(call("csqrt", [-9])).toEqual([0, 3])
    expect(call("cimag", [5])).toEqual([0])
    expect(call("bus", [1], [3, 4])).toEqual([2, 4])
    expect(call("vid", [0, 2], [4])).toEqual([0, -2])
    expectNear(call("cpow", [-8], [1 / 3]), [1, Math.sqrt(3)], 1e-15)
  })

  it("raises the exception for each fault", () => {
    expect(library.exception("cabs", null)).toBe("missing value")
    expect(library.exception("cexp", listOfDouble(1, listOfText("abc")))).toBe("invalid value")
    expect(library.exception("mul", null)).toBe("empty pair")
    expect(library.exception("create", join(listOfDouble(1), null))).toBe("missing value")
  })
})
