import { describe, expect, it } from "@effect/vitest"
import { list, worst } from "../numbers.js"
import { type Equations, roots, search, solve } from "../minpack/systems.js"

describe.each(["dense", "gmres", "bicgs", "tfqmr"].flatMap((linear) => [`d_${linear}`, `j_${linear}`]))(
  "%s",
  (method) => {
    it("finds a root through the machine", async () => {
      const [, f, start] = roots[0]!
      expect(worst(f(await solve(`kinsol.u${method}`, f, start)))).toBeLessThan(1e-12)
    })

    it("solves consistent equations that outnumber the unknowns, and no others", async () => {
      expect(await solve(`kinsol.u${method}`, ([x]) => [x! - 2, x! ** 2 - 4], [1])).toEqual([
        expect.closeTo(2, 12),
      ])
      expect(search(`u${method}`, { f: ([x]) => [x! - 2, x! - 3], start: [1] })).toEqual([])
    })

    it("keeps to non-negative unknowns, even on the edge", async () => {
      const edge: Equations = ([x, y]) => [x! + y! - 1, x! ** 2 + x! + y! ** 2 - 1]
      const line: Equations = ([x, y]) => [x! + y! - 1]
      for (const [f, start] of [
        [edge, [0.1, 3]],
        [line, [0, 9]],
        [line, [9, 0.5]],
      ] as const) {
        const x = await solve(`kinsol.c${method}`, f, start)
        expect(worst(f(x))).toBeLessThan(1e-12)
        expect(Math.min(...x)).toBeGreaterThanOrEqual(0)
      }
    })
  },
)

it.each(["ud_gmres", "ud_bicgs", "ud_tfqmr"])(
  "%s needs no Jacobian for a large, well-conditioned system",
  (name) => {
    let evaluations = 0
    const f: Equations = (x) => {
      evaluations++
      return x.map((v, i) => (3 - 2 * v) * v - (x[i - 1] ?? 0) - 2 * (x[i + 1] ?? 0) + 1)
    }
    expect(worst(f(search(name, { f, start: list(1000, () => -1) })))).toBeLessThan(1e-12)
    expect(evaluations).toBeLessThan(500)
  },
)
