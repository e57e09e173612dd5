import { describe, expect, it } from "@effect/vitest"
import * as FastCheck from "effect/FastCheck"
import { bitsOf } from "../../../src/libraries/math/ieee.js"
import { strtod } from "../../../src/libraries/math/strtod.js"
import { seeded } from "../calling.js"

describe("strtod", () => {
  it.each<[string, number]>([
    ["\t\n -1.5e+2x", -150],
    ["1e+", 1],
    ["-.", 0],
    ["- 1", 0],
    ["-0x", -0],
    ["\u00a01", 0],
    ["0b11", 0],
    ["-INFINITE", -Infinity],
    ["1e99999999999999999999", Infinity],
    ["0X.8P2", 2],
    ["0x1.00000000000008", 1],
    ["0x1.000000000000080000000001", 1 + 2 ** -52],
    ["0x1.00000000000018", 1 + 2 ** -51],
    ["0x1p-1075", 0],
    ["0x1.1p-1075", Number.MIN_VALUE],
    ["0x1.fffffffffffff8p1023", Infinity],
    ["0x1p-99999999999999999999", 0],
    ["0x0p99999999999999999999", 0],
  ])("reads %j as %d", (text, expected) => {
    expect(strtod(text)).toBe(expected)
  })

  it.each([
    ["nan", "7ff8000000000000"],
    ["-NaN", "fff8000000000000"],
    ["nan(0x2a)", "7ff800000000002a"],
    ["nan(052)", "7ff800000000002a"],
    ["nan(42", "7ff8000000000000"],
    ["nan(99999999999999999999)", "7fffffffffffffff"],
  ])("reads %s as the bits %s", (text, bits) => {
    expect(bitsOf(strtod(text)).toString(16)).toBe(bits)
  })

  it("lets the last of a million digits break a tie", () => {
    const zeros = "0".repeat(1_000_000)
    expect(strtod(`9007199254740993.${zeros}`)).toBe(2 ** 53)
    expect(strtod(`9007199254740993.${zeros}1`)).toBe(2 ** 53 + 2)
    expect(strtod(`0x20000000000001.${zeros}1`)).toBe(2 ** 53 + 2)
  })

  it("reads any text, and stops at what cannot continue a number", () => {
    const pieces = FastCheck.constantFrom(..."0189af.ep+- ()".split(""), "0x", "nan(", "inf", "9".repeat(400))
    FastCheck.assert(
      FastCheck.property(FastCheck.string({ unit: pieces }), (text) => {
        expect(strtod(`${text}?1`)).toBe(strtod(text))
      }),
      seeded(3000),
    )
  })
})
