import { describe, expect, it } from "@effect/vitest"
import { UNIT } from "../../../src/machine/heap/addresses.js"
import { Heap } from "../../../src/machine/heap/heap.js"
import { highWord, lowWord, Memo, stepsIn, UNKNOWN } from "../../../src/machine/interpreter/memo.js"
import { complete } from "../../../src/tree/work.js"

/** Takes many steps at once, a window at a time, as the interpreter would. */
const advance = (heap: Heap, steps: number) => {
  for (let left = steps; left > 0; left -= 2 ** 29) {
    heap.setLimit(2 ** 29)
    heap.limit -= Math.min(left, 2 ** 29)
  }
}

/** Makes one call, whose start passes through the words of a stack, and says whether its answer was kept. */
const isKept = (start: number, during: (heap: Heap, memo: Memo) => void) => {
  const heap = new Heap(1 << 12, 100)
  const memo = new Memo(heap, 100, Infinity)
  complete(memo.fit(1 << 20))
  advance(heap, start)
  const call = memo.callOf(heap.pair(UNIT, UNIT))
  const [high, low] = Int32Array.of(highWord(heap.steps), lowWord(heap.steps))
  expect([high! < 0, low! < 0, stepsIn(high!, low!)]).toEqual([true, true, start])
  during(heap, memo)
  memo.keep(call, stepsIn(high!, low!), UNIT)
  return memo.lookUp(call) !== UNKNOWN
}

describe.each([2 ** 30, 2 ** 31, 2 ** 32])("a count of exactly %d", (count) => {
  it.each([0, count - 1, 2 ** 40 + 5])("does not hide a call's effects, from step %d", (start) => {
    const drawing = (heap: Heap, memo: Memo) => {
      // The call draws at each step. Only the last draw is really made, which leaves the table in the same state.
      advance(heap, count)
      memo.effects += count - 1
      memo.taint()
      expect(memo.effects).toBe(count)
    }
    expect(isKept(start, drawing)).toBe(false)
  })

  it("does not make a long call seem too short to keep", () =>
    expect(isKept(7, (heap) => advance(heap, count))).toBe(true))
})

it.each(["taint", "forget"] as const)(
  "%s at the very step at which a call begins counts against it",
  (name) => {
    const during = (heap: Heap, memo: Memo) => {
      memo[name]()
      complete(memo.fit(1 << 20))
      advance(heap, 1000)
    }
    expect(isKept(7, during)).toBe(false)
  },
)
