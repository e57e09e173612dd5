import { describe, expect, it } from "@effect/vitest"
import { worst } from "../numbers.js"
import { roots, solve } from "./systems.js"

describe.each(["hybrd", "hybrj", "lmdif", "lmder", "lmstr"])("%s", (method) => {
  const name = `minpack.${method}`

  it("finds the root of a square system", async () => {
    const [, f, start] = roots[0]!
    expect(worst(f(await solve(name, f, start)))).toBeLessThan(1e-12)
  })

  if (method !== "lmstr")
    it("finds a root of fewer equations than unknowns", async () => {
      const [, f, start] = roots.at(-1)!
      expect(worst(f(await solve(name, f, start)))).toBeLessThan(1e-12)
    })

  it("fits a model in which two unknowns do the same", async () => {
    const [a, b] = await solve(name, ([p, q]) => [1, 2, 6].map((y) => p! + q! - y), [1, 1])
    expect(a! + b!).toBeCloseTo(3, 7)
  })

  it(`gives ${method.startsWith("lm") ? "the nearest point" : "nil"} for cosh x = 0`, async () => {
    const x = await solve(name, ([v]) => [Math.cosh(v!)], [0.7])
    expect(x).toEqual(method.startsWith("lm") ? [expect.closeTo(0, 5)] : [])
  })

  it("gives nil where the function has no value", async () => {
    expect(await solve(name, ([x]) => [Math.sqrt(x!) - 1], [-1])).toEqual([])
    expect(await solve(name, ([x]) => [x!], [NaN])).toEqual([])
  })
})
