import { afterEach, beforeEach, expect, it, vi } from "vitest"
import { keepRetrying } from "../../../src/node/tcp/retries.js"

beforeEach(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] }))
afterEach(() => void vi.useRealTimers())

/** The times at which each of so many sockets is tried in a minute. */
const triesOf = (sockets: number): Array<Array<number>> => {
  const start = performance.now()
  const tries = Array.from({ length: sockets }, (): Array<number> => [])
  const stops = tries.map((times) => keepRetrying(() => times.push(performance.now() - start)))
  vi.advanceTimersByTime(60_000)
  for (const stop of stops) stop()
  expect(vi.getTimerCount()).toBe(0)
  return tries
}

const gaps = (times: ReadonlyArray<number>) => times.map((time, index) => time - (times[index - 1] ?? 0))

it("tries a lone socket after 1 ms, and at least every 50 ms", () => {
  const times = triesOf(1).flat()
  expect([times[0], Math.max(...gaps(times))]).toEqual([1, 50])
})

it("shares 400 tries a second among a thousand sockets, and is late by about half of a stall", () => {
  const tries = triesOf(1000)
  const inLastHalfMinute = tries.flat().filter((time) => time > 30_000).length
  expect(inLastHalfMinute).toBe(400 * 30)
  const times = tries[0] ?? []
  for (const [index, gap] of gaps(times).entries()) {
    expect(gap).toBeLessThanOrEqual((times[index - 1] ?? 0) / 2 + 25)
  }
})

it("may be stopped from within a try", () => {
  const retry = vi.fn(() => stop())
  const stop = keepRetrying(retry)
  vi.advanceTimersByTime(1000)
  expect([retry.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0])
})
