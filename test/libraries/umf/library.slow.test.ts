import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Limits from "../../../src/services/Limits.js"
import { natural, toArray } from "../../../src/tree/Tree.js"
import { applying, draws, list, runtime, tuple } from "../numbers.js"

it("stops with memory overflow when the factors fill in beyond the limit", async () => {
  const [n, draw] = [3000, draws(1)]
  /** Solves a system with six entries in each row. `columnOf` places entry `k` of a row. */
  const solving = (columnOf: (row: number, k: number) => number) => {
    const entries = list(n, (row) =>
      list(6, (k) => tuple(tuple(natural(row), natural(columnOf(row, k))), draw())),
    )
    const argument = tuple(
      entries.flat(),
      list(n, () => 1),
    )
    return Effect.provide(applying("umf.di_a_trp", argument), Limits.layer({ memory: 32 * 2 ** 20 }))
  }
  const banded = solving((row, k) => (row + k) % n)
  const scattered = solving((row, k) => (k === 0 ? (7 * row + 3) % n : Math.floor(Math.abs(draw()) * n)))
  expect(toArray(await runtime.runPromise(banded))).toHaveLength(n)
  expect((await runtime.runPromise(Effect.flip(scattered)))._tag).toBe("MemoryOverflow")
})
