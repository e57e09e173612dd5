import { describe, expect, it } from "@effect/vitest"
import * as Either from "effect/Either"
import * as FastCheck from "effect/FastCheck"
import { asprintf, MAX_PADDING } from "../../../src/libraries/math/asprintf.js"
import { fromBits } from "../../../src/libraries/math/ieee.js"
import { strtod } from "../../../src/libraries/math/strtod.js"
import { seeded } from "../calling.js"

const printed = (format: string, value: number): string =>
  Either.getOrElse(asprintf(format, value), ({ message }) => `raised ${message}`)

describe("asprintf", () => {
  it.each<[string, number, string]>([
    ["%.0f", 0.5, "0"],
    ["%.0f", 1.5, "2"],
    ["%.2f", 0.125, "0.12"],
    ["%.2f", 0.995, "0.99"],
    ["%.1f", 9.96, "10.0"],
    ["%.3f", 0.0005, "0.001"],
    ["%.3f", -1e-9, "-0.000"],
    ["%#.f", 3, "3."],
    ["%f", 1e23, "99999999999999991611392.000000"],
    ["%.0e", 25, "2e+01"],
    ["%E", 0, "0.000000E+00"],
    ["%e", 5e-324, "4.940656e-324"],
    ["%g", 0, "0"],
    ["%g", 100000, "100000"],
    ["%g", 999999.5, "1e+06"],
    ["%g", 0.00009999999, "0.0001"],
    ["%g", 0.00001, "1e-05"],
    ["%#g", 1.5, "1.50000"],
    ["%#.3g", 999.9, "1.e+03"],
    ["%a", 0, "0x0p+0"],
    ["%a", 5e-324, "0x0.0000000000001p-1022"],
    ["%.0a", 1.5, "0x2p+0"],
    ["%012.2A", -10, "-0X001.40P+3"],
    ["% 08.2f", 1, " 0001.00"],
    ["%-+08.2f|", 1, "+1.00   |"],
    ["%06F", -Infinity, "  -INF"],
    ["%f", fromBits(0xfff8n << 48n), "-nan"],
    ["%1$.1f %1$.1e", 2, "2.0 2.0e+00"],
    ["%'lg%5%", 1234.5, "1234.5%"],
    ["%0+5y", 1, "%+05y"],
    ["no conversion", 1, "no conversion"],
  ])("%s of %d is %s", (format, value, expected) => {
    expect(printed(format, value)).toBe(expected)
  })

  it.each(["%s", "%-5.2S", "%%s", "% s", "%n", "%d", "%*f", "%Lf", "%f %f", "%2$f", "%", "%9999999999f"])(
    "refuses %s",
    (format) => {
      expect(printed(format, 1)).toBe("raised invalid asprintf() specifier")
    },
  )

  it("refuses to pad without end", () => {
    expect(printed("%.2000000000f", 1)).toBe("raised memory overflow")
    expect(printed("%1$999999f".repeat(5), 1)).toBe("raised memory overflow")
    expect(printed("%1$f".repeat(50_000), 1e308)).toBe("raised memory overflow")
  })

  it("prints enough to be read back", () => {
    const formats = FastCheck.constantFrom("%a", "%.17g", "%.16e", "%.1074f")
    FastCheck.assert(
      FastCheck.property(formats, FastCheck.double(), (format, x) => {
        expect(strtod(printed(format, x))).toBe(x)
      }),
      seeded(2000),
    )
  })

  it("gives a bounded result or a typed error for any format", () => {
    const pieces = FastCheck.constantFrom(..."%%%%0199.$-+ #'*lLhfegaGsdn\\é\n".split(""), "1$", "99999")
    FastCheck.assert(
      FastCheck.property(
        FastCheck.string({ unit: pieces, maxLength: 12 }),
        FastCheck.double(),
        (format, x) => {
          Either.match(asprintf(format, x), {
            onLeft: ({ message }) =>
              expect(message).toMatch(/^(invalid asprintf\(\) specifier|memory overflow)$/),
            onRight: (text) => expect(text.length).toBeLessThan(2 * MAX_PADDING),
          })
        },
      ),
      seeded(3000),
    )
  })
})
