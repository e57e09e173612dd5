import { describe, expect, it } from "@effect/vitest"
import * as FastCheck from "effect/FastCheck"
import { fromIterable, join, unit } from "../../../src/tree/Tree.js"
import { fromBits } from "../../../src/libraries/math/ieee.js"
import { functions } from "../../../src/libraries/math/library.js"
import { listOfDouble, listOfText } from "../../../src/libraries/values.js"
import { caller, doublesOf, hexOf, seeded, smallTree } from "../calling.js"

const math = caller(functions)

const applied = (name: string, [x = 0, y]: ReadonlyArray<number>) =>
  math.call(name, y === undefined ? listOfDouble(x) : join(listOfDouble(x), listOfDouble(y)))

describe("where C and JavaScript differ", () => {
  it.each<[string, Array<number>, number]>([
    ["round", [-2.5], -3],
    ["round", [-0.2], -0],
    ["round", [0.49999999999999994], 0],
    ["remainder", [5, 2], 1],
    ["remainder", [7, 2], -1],
    ["remainder", [-4, 2], -0],
    ["remainder", [3, Infinity], 3],
    ["remainder", [Number.MAX_VALUE, 2 ** 1023], -(2 ** 971)],
    ["pow", [1, NaN], 1],
    ["pow", [-1, -Infinity], 1],
    ["pow", [NaN, 0], 1],
    ["pow", [-2, 3], -8],
    ["pow", [-0, -3], -Infinity],
    ["pow", [10, 308], 1e308],
    ["pow", [2, -1074], Number.MIN_VALUE],
    ["pow", [0.5, 1e308], 0],
    ["nextafter", [0, -1], -Number.MIN_VALUE],
    ["nextafter", [-Number.MIN_VALUE, 1], -0],
    ["nextafter", [1, 0], 1 - 2 ** -53],
    ["nextafter", [Infinity, 0], Number.MAX_VALUE],
    ["hypot", [NaN, -Infinity], Infinity],
    ["hypot", [3e300, 4e300], 5e300],
    ["cbrt", [-8], -2],
    ["tanh", [-0], -0],
    ["atanh", [-1], -Infinity],
    ["atan2", [-0, -1], -Math.PI],
  ])("%s of %j", (name, operands, expected) => {
    expect(doublesOf(applied(name, operands))).toEqual([expected])
  })
})

describe("NaN", () => {
  it.each<[string, Array<number>, string]>([
    ["div", [0, 0], "fff8"],
    ["sqrt", [-1], "fff8"],
    ["log", [-1], "fff8"],
    ["sin", [Infinity], "fff8"],
    ["pow", [-8, 0.5], "fff8"],
    ["acos", [2], "7ff8"],
  ])("from %s of %j has the sign that it has in C", (name, operands, start) => {
    expect(hexOf(applied(name, operands))).toBe(start.padEnd(16, "0"))
  })

  it("passes through with its payload", () => {
    const marked = fromBits(0x7ff8_0000_0000_002an)
    expect(hexOf(applied("exp", [marked]))).toBe("7ff800000000002a")
    expect(hexOf(applied("mul", [2, marked]))).toBe("7ff800000000002a")
  })
})

describe("arguments", () => {
  const one = listOfDouble(1)

  it("raises the exception for each fault", () => {
    expect(math.exception("sqrt", null)).toBe("missing value")
    expect(math.exception("sqrt", join(null, one.tail))).toBe("invalid value")
    expect(math.exception("sqrt", join(one, one.tail))).toBe("invalid value")
    expect(math.exception("add", null)).toBe("empty pair")
    expect(math.exception("add", join(one, null))).toBe("missing value")
    expect(math.exception("asprintf", join(listOfText("%f"), null))).toBe("missing value")
    expect(math.exception("asprintf", join(fromIterable([unit]), one))).toBe("invalid text format")
    expect(math.exception("strtod", listOfText("1\u00002"))).toBe("invalid text format")
  })

  it("refuses a number of the wrong size", () => {
    expect(math.exception("sqrt", listOfDouble(9, one))).toBe("invalid value")
    expect(math.exception("sqrt", one.tail)).toBe("invalid value")
  })

  it("takes a small pair that is no character for the byte 0, as the C avram does", () => {
    expect(doublesOf(math.call("exp", fromIterable(Array(8).fill(unit))))).toEqual([1])
  })

  it("gives a result or a typed error for any tree", () => {
    FastCheck.assert(
      FastCheck.property(FastCheck.constantFrom(...math.names), smallTree, (name, argument) => {
        expect(math.exception(name, argument) ?? "").toMatch(
          /^(|empty pair|(missing|invalid) value|invalid text format)$/,
        )
      }),
      seeded(500),
    )
  })
})
