import { expect, it, onTestFinished, vi } from "vitest"
import { makeWorkClock } from "../../../src/node/threads/workClock.js"

it("the work clock counts neither a stop of the process nor its other threads", () => {
  let [wall, processor] = [0, 0]
  const spies = [
    vi.spyOn(performance, "now").mockImplementation(() => wall),
    vi.spyOn(process, "cpuUsage").mockImplementation(() => ({ user: 1000 * processor, system: 0 })),
  ]
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()))
  const clock = makeWorkClock()
  const advance = (wallMillis: number, processorMillis: number) => {
    const before = clock()
    wall += wallMillis
    processor += processorMillis
    return Math.round(clock() - before)
  }
  expect([advance(100, 100), advance(4000, 2), advance(100, 400)]).toEqual([100, 2, 100])
})
