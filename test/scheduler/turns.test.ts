import { describe, expect, it } from "vitest"
import { type Job, TurnScheduler } from "../../src/scheduler/turns.js"

/** A scheduler on an event loop that the test drives. A callback belongs to the request that was running when it was made. */
const simulate = (isolatesRequests = false) => {
  let time = 0
  let request = ""
  let pending: Array<{ owner: string; callback: () => void }> = []
  const scheduler = new TurnScheduler({
    now: () => time,
    defer: (callback) => void pending.push({ owner: request, callback }),
    isolatesRequests,
  })
  return {
    /** Starts a job that needs so many milliseconds, within a request of this name. */
    start: (needed: number, name = "") => {
      const job = {
        millis: 0,
        isDone: false,
        ranIn: new Set<string>(),
        work() {
          job.ranIn.add(request)
          do time += 0.25
          while ((needed -= 0.25) > 0 && !scheduler.isOverdue())
          if (needed > 0) scheduler.enqueue(job)
          else job.isDone = true
        },
      }
      request = name
      if (!scheduler.runIfAllowed(job)) scheduler.enqueue(job)
      return job
    },
    cancel: (job: Job) => scheduler.dequeue(job),
    /** Runs so many turns, and returns how long the longest took. */
    run: (turns: number): number => {
      let longest = 0
      for (let turn = 0; turn < turns; turn++) {
        const [due, start] = [pending, time]
        pending = []
        for (const { owner, callback } of due) {
          request = owner
          callback()
        }
        longest = Math.max(longest, time - start)
      }
      return longest
    },
    wait: (millis: number) => void (time += millis),
    drop: (name: string) => void (pending = pending.filter(({ owner }) => owner !== name)),
    pendingCount: () => pending.length,
  }
}

describe("the turn scheduler", () => {
  it("holds up the event loop no longer for a thousand jobs than for one", () => {
    const [one, many] = [simulate(), simulate()]
    one.start(Infinity)
    const started = Array.from({ length: 1000 }, () => many.start(Infinity))
    expect(started.filter(({ millis }) => millis > 0).length).toBe(2)
    expect([one.run(50), many.run(50)]).toEqual([7, 7])
    expect(many.pendingCount()).toBe(1)
  })

  it("lets a short job past long ones, and keeps a stream of short ones from starving a long one", () => {
    const loop = simulate()
    const long = Array.from({ length: 20 }, () => loop.start(Infinity))
    loop.run(40)
    const short = loop.start(9)
    loop.run(3)
    expect(short.isDone).toBe(true)

    const total = () => long.reduce((sum, { millis }) => sum + millis, 0)
    const before = total()
    for (let count = 0; count < 500; count++) loop.start(5)
    loop.run(20)
    expect(total() - before).toBe(70)
  })

  it("forgets a job that leaves its queue, and then asks for no more turns", () => {
    const loop = simulate()
    const job = loop.start(Infinity)
    loop.cancel(job)
    loop.run(2)
    expect([job.millis, loop.pendingCount()]).toEqual([2, 0])
  })

  it.each([false, true])(
    "does not wait for a callback that was dropped (isolated requests: %s)",
    (isolated) => {
      const loop = simulate(isolated)
      for (const name of ["first", "second", "third"]) {
        const job = loop.start(1, name)
        if (!job.isDone) loop.run(1)
        expect(job.isDone).toBe(true)
        loop.drop(name)
        loop.wait(30)
      }
    },
  )

  it("runs each job only in its own request, where requests are isolated", () => {
    const loop = simulate(true)
    const [brief, long] = [loop.start(10, "brief"), loop.start(100, "long")]
    while (!brief.isDone) loop.run(1)
    loop.drop("brief")
    loop.run(20)
    expect([long.isDone, ...brief.ranIn, ...long.ranIn]).toEqual([true, "brief", "long"])
  })
})
