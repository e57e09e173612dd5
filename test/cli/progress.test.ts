import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import { expect, it } from "vitest"
import * as Code from "../../src/code/Code.js"
import { defaultTuning, Tuning } from "../../src/machine/interpreter/tuning.js"
import { raw, strings } from "../support/trees.js"
import { observe } from "./inMemory.js"
import { raising } from "./programs.js"

const erase = "\r\u001b[K"
const terminals = { stdout: true, stderr: true }

/** Walks down a list, and reverses what is left of it at each step. */
const busy = Code.iterate(Code.identity, Code.compose(Code.reverse, Code.right))

/** Runs with many short slices, and a clock that moves on by `tick` each time that it is read. */
const watch = (program: Code.Code, { tick = 400, isTerminal = terminals, setting = "1" } = {}) => {
  let now = 0
  const clock: Clock.Clock = Object.assign(Clock.make(), {
    currentTimeMillis: Effect.sync(() => (now += tick)),
  })
  return observe({
    args: ["p"],
    files: { p: raw(program) },
    stdin: "two words\n".repeat(300),
    env: { AVRAM_PROGRESS: setting },
    host: { isTerminal },
  }).pipe(
    Effect.provideService(Tuning, { ...defaultTuning, yieldsAtEveryPause: true, window: 4096 }),
    Effect.withClock(clock),
    Effect.runPromise,
  )
}

it("updates one line, and erases it at the end", async () => {
  const { exit, stderr } = await watch(busy)
  const [before, ...updates] = stderr.split(erase)
  expect([exit, before, updates.pop()]).toEqual([0, "", ""])
  expect(updates.length).toBeGreaterThan(1)
  for (const update of updates) expect(update).toMatch(/^\d+\.\d s, \d+\.\d million steps, \d+ MB$/)
})

it("erases the line before an exception is shown", async () => {
  const { stderr } = await watch(Code.compose(raising(strings("oops")), busy))
  expect(stderr.endsWith(` MB${erase}oops\n`)).toBe(true)
})

it("leaves standard output as it would be", async () => {
  const { stdout, stderr } = await watch(Code.compose(Code.constant(strings("done")), busy))
  expect(stdout).toBe("done")
  expect(stderr.endsWith(erase)).toBe(true)
})

it.each([
  ["in a run's first second", { tick: 0 }],
  ["without a terminal", { isTerminal: { stdout: true, stderr: false } }],
  ["unless it is asked for", { setting: "0" }],
])("shows nothing %s", async (_, options) => {
  expect(await watch(busy, options)).toMatchObject({ exit: 0, stderr: "" })
})
