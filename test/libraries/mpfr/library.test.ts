import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as FastCheck from "effect/FastCheck"
import * as Random from "effect/Random"
import { listOfBytes, standardTable } from "../../../src/data/characters.js"
import { equals, join, length, natural, type Tree, unit } from "../../../src/tree/Tree.js"
import { load } from "../../../src/libraries/mpfr/library.js"
import { MAX_PRECISION } from "../../../src/libraries/mpfr/storedForm.js"
import { counterOf, listOfText } from "../../../src/libraries/values.js"
import { bytesOf, caller, doublesOf, hexOf, seeded, smallTree, stringOf } from "../calling.js"

const mpfr = caller(await Effect.runPromise(load))

const number = (text: string, precision = 20): Tree =>
  mpfr.call("str2mp", join(natural(precision), listOfText(text)))
const shown = (x: Tree): string => stringOf(mpfr.call("mp2str", x))
const precisionOf = (x: Tree): number => Number(counterOf(mpfr.call("prec", x)))

/** The stored form of a positive regular number. */
const stored = (precision: number, exponent: number, mantissa: ArrayLike<number>): Tree =>
  join(
    join(natural(precision), join(null, natural(3))),
    join(join(null, natural(exponent)), listOfBytes(Uint8Array.from(mantissa), standardTable())),
  )

describe("the stored form", () => {
  it("has 64-bit limbs", () => {
    expect(equals(number("6"), stored(20, 3, [0, 0, 0, 0, 0, 0, 0, 0xc0]))).toBe(true)
    expect(length(number("1", 65)!.tail!.tail)).toBe(16)
  })

  it.each([
    ["0", "0.0000000E+00", 1n],
    ["-0", "-0.0000000E+00", 1n],
    ["nan", "nan", 2n],
    ["-inf", "-inf", 3n],
  ])("keeps %s, with the exponent that marks it on a 64-bit host", (text, expected, marker) => {
    const x = number(text)
    expect(shown(x)).toBe(expected)
    expect(counterOf(x!.tail!.head!.tail)).toBe((1n << 63n) - marker)
  })

  it("is read from a 32-bit host too", () => {
    const pi = mpfr.call("pi", natural(160))
    expect(equals(mpfr.call("abs", stored(160, 2, bytesOf(pi!.tail!.tail).slice(4))), pi)).toBe(true)
  })

  it.each<[string, Tree]>([
    ["no precision", stored(0, 1, [0, 0, 0, 0, 0, 0, 0, 0x80])],
    ["a mantissa shorter than its precision", stored(2 ** 40, 1, [0, 0, 0, 0, 0, 0, 0, 0x80])],
    ["a mantissa that is not normalised", stored(20, 1, [0, 0, 0, 0, 0, 0, 0, 0x40])],
    ["an exponent out of range", stored(20, 2 ** 30, [0, 0, 0, 0, 0, 0, 0, 0x80])],
    ["a missing part", join(unit, unit)],
  ])("is refused with %s", (_, x) => {
    expect(mpfr.exception("sqrt", x)).toBe("bad mpfr specification")
  })

  it("gives a result or a typed error however it is damaged", () => {
    const replaced = (tree: Tree, path: ReadonlyArray<boolean>, part: Tree): Tree => {
      if (tree === null || path.length === 0) return part
      const rest = path.slice(1)
      return path[0]
        ? join(tree.head, replaced(tree.tail, rest, part))
        : join(replaced(tree.head, rest, part), tree.tail)
    }
    const damaged = FastCheck.tuple(
      FastCheck.constantFrom("0.7", "-3e5", "1e-300", "0", "inf", "nan"),
      FastCheck.array(FastCheck.boolean(), { minLength: 2, maxLength: 8 }),
      FastCheck.oneof(smallTree, FastCheck.nat(300).map(natural), FastCheck.bigUintN(66).map(natural)),
    ).map(([text, path, part]) => replaced(number(text, 70), path, part))
    const argument = FastCheck.oneof(
      damaged,
      FastCheck.tuple(damaged, damaged).map(([x, y]) => join(x, y)),
    )
    // These would take the tree for a precision, and rightly spend seconds on it.
    const names = mpfr.names.filter((name) => name !== "pi" && !name.startsWith("const_"))
    const expected = /^(|bad mpfr specification|memory overflow|(missing|invalid) value|invalid text format)$/
    FastCheck.assert(
      FastCheck.property(FastCheck.constantFrom(...names), argument, (name, x) => {
        expect(mpfr.exception(name, x) ?? "").toMatch(expected)
      }),
      seeded(500),
    )
  })
})

describe("precision", () => {
  it("is the greater of two operands'", () => {
    expect(precisionOf(mpfr.call("add", join(number("1", 30), number("1", 99))))).toBe(99)
  })

  it("shrinks to no less than one bit", () => {
    expect(precisionOf(mpfr.call("shrink", join(number("1"), natural(500))))).toBe(1)
  })

  it("is refused when absurd", () => {
    const tooMany = natural(MAX_PRECISION + 1)
    expect(mpfr.exception("pi", null)).toBe("bad mpfr specification")
    expect(mpfr.exception("pi", natural(1n << 63n))).toBe("bad mpfr specification")
    expect(mpfr.exception("pi", tooMany)).toBe("memory overflow")
    expect(mpfr.exception("urandomb", tooMany)).toBe("memory overflow")
    expect(mpfr.exception("str2mp", join(tooMany, listOfText("1")))).toBe("memory overflow")
    expect(mpfr.exception("grow", join(number("1"), natural(2 ** 40)))).toBe("memory overflow")
    expect(mpfr.exception("sin", number("1e99999999"))).toBe("memory overflow")
  })

  it("can be more than gmp-wasm's own stack would hold", () => {
    expect(shown(mpfr.call("const_catalan", natural(60_000)))).toMatch(/^9\.159655941772190150\d{17983}E-01$/)
  })
})

describe("naturals wider than WebAssembly's", () => {
  it.each<[string, string, bigint, string]>([
    ["pow_ui", "-1", (1n << 32n) + 1n, "-1.0000000E+00"],
    ["pow_ui", "2", 1n << 32n, "inf"],
    ["mul_2ui", "1", 1n << 32n, "inf"],
    ["div_2ui", "-1", 1n << 40n, "-0.0000000E+00"],
    ["root", "-0x1p1000000000", (1n << 32n) + 1n, "-1.1751385E+00"],
    ["root", "-2", 1n << 32n, "nan"],
    ["root", "-0", 2n, "-0.0000000E+00"],
  ])("%s of %s and %d", (name, x, n, expected) => {
    expect(shown(mpfr.call(name, join(number(x), natural(n))))).toBe(expected)
  })
})

describe("conversions", () => {
  it.each([
    ["0.5", "5.0000000E-01"],
    ["-1e10", "-1.0000007E+10"],
    ["0b11", "3.0000000E+00"],
  ])("reads %s and writes %s", (text, expected) => {
    expect(shown(number(text))).toBe(expected)
  })

  it.each(["", "1x", "1 "])("refuses the text %j", (text) => {
    expect(mpfr.exception("str2mp", join(natural(20), listOfText(text)))).toBe("bad mpfr specification")
  })

  it("takes any natural exactly", () => {
    FastCheck.assert(
      FastCheck.property(FastCheck.bigUintN(300), (n) =>
        equals(mpfr.call("nat2mp", natural(n)), number(String(n), n.toString(2).length)),
      ),
      seeded(200),
    )
  })

  it("gives the double NaN of C", () => {
    expect(hexOf(mpfr.call("mp2dbl", number("nan")))).toBe("fff8000000000000")
  })
})

it("eq compares only the leading bits", () => {
  const pair = join(number("0b1.0110"), number("0b1.0111"))
  expect([4, 5].map((bits) => mpfr.call("eq", join(natural(bits), pair)))).toEqual([unit, null])
})

it.effect("urandomb is uniform between 0 and 1, at the precision asked for", () =>
  Effect.gen(function* () {
    const draws = yield* Effect.replicateEffect(mpfr.effect("urandomb", natural(70)), 2000)
    expect(new Set(draws.map(precisionOf))).toEqual(new Set([70]))
    const values = draws.flatMap((x) => doublesOf(mpfr.call("mp2dbl", x))).sort((a, b) => a - b)
    // Kolmogorov and Smirnov's statistic, against its critical value at 0.1%.
    const distance = Math.max(...values.map((x, rank) => Math.abs(x - rank / values.length)))
    expect(distance).toBeLessThan(1.95 / Math.sqrt(values.length))
  }).pipe(Effect.withRandom(Random.make(1))),
)
