import { describe, expect, it } from "@effect/vitest"
import { bicgstab, gmres, tfqmr } from "../../../src/libraries/kinsol/krylov.js"
import { along, lengthOf, product } from "../../../src/libraries/minpack/system.js"
import { type Equations, roots, solve } from "../minpack/systems.js"
import { draws, list, worst } from "../numbers.js"

// The fallback would hide a linear solver that did not work, so each is tried alone.
it.each(Object.entries({ gmres, bicgstab, tfqmr }))("%s solves an unsymmetric system", (_, krylov) => {
  const [draw, n] = [draws(2), 60]
  const a = list(n, (j) => Float64Array.from(list(n, (i) => draw() + (i === j ? 8 : 0))))
  const b = new Float64Array(n).fill(1 / Math.sqrt(n))
  const search = krylov(
    function* (v) {
      yield
      return product(a, v)
    },
    b,
    1e-10,
  )
  let step = search.next()
  while (!step.done) step = search.next()
  expect(lengthOf(along(product(a, step.value), -1, b))).toBeLessThan(1e-9)
})

describe.each(["dense", "gmres", "bicgs", "tfqmr"].flatMap((linear) => [`d_${linear}`, `j_${linear}`]))(
  "%s",
  (method) => {
    it.each(roots)("solves %s", async (_, f, start) => {
      expect(worst(f(await solve(`kinsol.u${method}`, f, start)))).toBeLessThan(1e-12)
    })

    it("solves consistent equations that outnumber the unknowns, and no others", async () => {
      expect(await solve(`kinsol.u${method}`, ([x]) => [x! - 2, x! ** 2 - 4], [1])).toEqual([
        expect.closeTo(2, 12),
      ])
      expect(await solve(`kinsol.u${method}`, ([x]) => [x! - 2, x! - 3], [1])).toEqual([])
      expect(await solve(`kinsol.u${method}`, ([x]) => [Math.cosh(x!)], [1])).toEqual([])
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
