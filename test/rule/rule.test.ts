// Holds each public function to the rule that `table.ts` states. Nothing here is timed: the scheduler is told that every
// slice is over at its first yield, so that each yield becomes a turn of the event loop that the test can count.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import { afterAll, beforeAll, describe, expect, it } from "vitest"
import * as Limits from "../../src/services/Limits.js"
import { endEverySlice, nextTurn, turnsDuring } from "../support/turns.js"
import { inputsOf } from "./inputs.js"
import { runRow, table, titleOf } from "./table.js"

const inputs = inputsOf(600_000)
const smallest = Limits.layer({ memory: 30_000, inputSize: 30_000, outputSize: 30_000 })

let restoreScheduler = () => {}
beforeAll(() => void (restoreScheduler = endEverySlice()))
afterAll(() => restoreScheduler())

describe.each(table.map((row) => [titleOf(row), row] as const))("%s", (_, row) => {
  const { uninterruptible } = row
  const interruption =
    uninterruptible === undefined ? "can be interrupted" : `ends first, because ${uninterruptible}`

  it(`takes turns, and ${interruption}`, async () => {
    const seen = await runRow(row, inputs, (call) =>
      Effect.gen(function* () {
        const fiber = yield* Effect.fork(call)
        yield* Effect.repeatN(nextTurn, 1)
        return {
          isRunningAfterTwoTurns: Option.isNone(yield* Fiber.poll(fiber)),
          stopsAtOnce: (yield* turnsDuring(Fiber.interrupt(fiber))) === 0,
          isInterrupted: Exit.isInterrupted(yield* Fiber.await(fiber)),
        }
      }),
    )
    expect(seen).toEqual({
      isRunningAfterTwoTurns: true,
      stopsAtOnce: uninterruptible === undefined,
      isInterrupted: true,
    })
  })

  it(
    row.unlimited === undefined
      ? "obeys the limits"
      : `needs no more than the smallest limits, because ${row.unlimited}`,
    async () => {
      const outcome = await runRow(row, inputs, (call) =>
        Effect.match(Effect.provide(call, smallest), { onSuccess: () => "success", onFailure: String }),
      )
      expect(outcome).toMatch(row.unlimited === undefined ? /memory overflow|File too large/ : /^success$/)
    },
  )
})
