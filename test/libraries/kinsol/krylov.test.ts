import { expect, it } from "@effect/vitest"
import { bicgstab, gmres, tfqmr } from "../../../src/libraries/kinsol/krylov.js"
import { along, lengthOf, product } from "../../../src/libraries/minpack/arrays.js"
import { draws, list } from "../numbers.js"
import { finished } from "../sampled.js"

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
  expect(lengthOf(along(product(a, finished(search)), -1, b))).toBeLessThan(1e-9)
})
