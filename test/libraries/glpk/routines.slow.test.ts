import { expect, it } from "@effect/vitest"
import { open } from "../../../src/libraries/glpk/routines.js"
import { realVector } from "../../../src/libraries/numeric/vectors.js"
import { list } from "../numbers.js"

it("frees each model, even one that the solver refuses", async () => {
  const { minimise, memoryBytes } = await open()
  const n = 20_000
  const [ones, indices, none] = [
    new Float64Array(n).fill(1),
    Int32Array.from(list(n, (k) => k)),
    new Int32Array(),
  ]
  const matrix = { rows: indices, columns: indices, values: realVector(ones) }
  const program = { costs: ones, matrix, totals: ones, integers: none, binaries: none }
  const round = (): void => {
    expect(minimise(program, "simplex")).toEqual(ones)
    expect(minimise({ ...program, costs: ones.with(0, NaN) }, "simplex")).toBe("failed")
  }
  list(3, round)
  const settled = memoryBytes()
  list(12, round)
  expect(memoryBytes()).toBe(settled)
})

it("starts more than one instance, as it must after a call is cut short", async () => {
  const [first, second] = [await open(), await open()]
  expect(second.memoryBytes()).toBe(first.memoryBytes())
})
