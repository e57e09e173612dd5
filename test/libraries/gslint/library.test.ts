import { expect, it } from "@effect/vitest"
import * as Code from "../../../src/code/Code.js"
import { call, code, exception, list, numberOf, ofNumber, tree, tuple } from "../numbers.js"

const { PI, abs, exp, sin } = Math

const integral = async (name: string, f: (x: number) => number, from: number, to: number): Promise<number> =>
  numberOf(await call(`gslint.${name}`, tuple(ofNumber(f), from, to)))

it("integrates backwards over the whole line", async () => {
  expect(await integral("qagx", (x) => exp(-((x - 3) ** 2)), Infinity, -Infinity)).toBeCloseTo(
    -Math.sqrt(PI),
    13,
  )
})

it.each<readonly [string, string, (x: number) => number, number]>([
  ["qagx", "integral or series is divergent", (x) => 1 / (1 - x) ** 2, 1],
  ["qagx", "singularity or extremely bad function behavior detected", () => NaN, 1],
  ["qagx", "invalid argument supplied by user", sin, NaN],
  ["qng", "failed to reach the specified tolerance", (x) => x ** -0.9, 1],
])("%s raises %s", async (name, message, f, to) => {
  expect(await exception(`gslint.${name}`, tuple(ofNumber(f), 0, to))).toBe(message)
})

it("raises if it cannot meet the tolerance that it is given", async () => {
  const noisy = tuple(
    ofNumber((x) => 1 + 1e-8 * sin(1e12 * x)),
    1e-13,
  )
  expect(await exception("gslint.qagx_tol", tuple(noisy, 0, 1))).toBe(
    "cannot reach tolerance because of roundoff error",
  )
})

it.each(["qng", "qagx"])("%s finds an integral of zero", async (name) => {
  expect(await integral(name, sin, 0, 2 * PI)).toBeCloseTo(0, 14)
  expect(await integral(name, () => 0, 0, 1)).toBe(0)
})

it("takes many break points, and infinite ends among them", async () => {
  expect(
    numberOf(
      await call(
        "gslint.qagp",
        tuple(
          ofNumber(Math.floor),
          list(41, (k) => k),
        ),
      ),
    ),
  ).toBeCloseTo(780, 9)
  const cusp = ofNumber((x) => exp(-abs(x - 1)))
  expect(numberOf(await call("gslint.qagp", tuple(cusp, [-Infinity, 1, 1, Infinity])))).toBeCloseTo(2, 13)
})

it("nests three deep", async () => {
  const upTo = (f: Code.Code): Code.Code =>
    Code.compose(
      code("gslint.qagx"),
      Code.couple(Code.constant(f), Code.couple(Code.constant(tree(0)), Code.identity)),
    )
  expect(numberOf(await call("gslint.qagx", tuple(upTo(upTo(code("math.exp"))), 0, 1)))).toBeCloseTo(
    Math.E - 2.5,
    13,
  )
})
