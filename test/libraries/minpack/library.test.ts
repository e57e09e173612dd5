import { describe, expect, it } from "@effect/vitest"
import { draws, list, worst } from "../numbers.js"
import { type Equations, jacobianOf, roots, solve } from "./systems.js"

describe.each(["hybrd", "hybrj", "lmdif", "lmder", "lmstr"])("%s", (method) => {
  const name = `minpack.${method}`

  it.each(roots.filter(([, f, start]) => method !== "lmstr" || f(start).length === start.length))(
    "solves %s",
    async (_, f, start) => {
      expect(worst(f(await solve(name, f, start)))).toBeLessThan(1e-12)
    },
  )

  it("fits noisy data, to where the gradient vanishes", async () => {
    const noise = list(60, draws(4))
    const model = ([a, b, c, d]: ReadonlyArray<number>, t: number): number =>
      a! * Math.exp(-b! * t) + c! * Math.sin(d! * t)
    const f: Equations = (x) =>
      noise.map((error, k) => model(x, k / 10) - model([500, 2, 3, 1.5], k / 10) - error / 10)
    const x = await solve(name, f, [100, 1, 1, 1.4])
    const [residuals, slopes] = [f(x), jacobianOf(f, x)]
    expect(worst(x.map((_, j) => residuals.reduce((sum, r, i) => sum + r * slopes[i]![j]!, 0)))).toBeLessThan(
      1e-4,
    )
    expect(x[0]! / 500).toBeCloseTo(1, 2)
  })

  it("fits a model in which two unknowns do the same", async () => {
    const [a, b] = await solve(name, ([p, q]) => [1, 2, 6].map((y) => p! + q! - y), [1, 1])
    expect(a! + b!).toBeCloseTo(3, 7)
  })

  it.each([0.7, 50])("gives the nearest point or nil for cosh x = 0 from %f", async (start) => {
    const x = await solve(name, ([v]) => [Math.cosh(v!)], [start])
    expect(x).toEqual(method.startsWith("lm") ? [expect.closeTo(0, 5)] : [])
  })

  it("gives nil where the function has no value", async () => {
    expect(await solve(name, ([x]) => [Math.sqrt(x!) - 1], [-1])).toEqual([])
    expect(await solve(name, ([x]) => [x!], [NaN])).toEqual([])
  })
})
