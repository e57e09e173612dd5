import { Scheduler } from "effect"

/** Resuming takes a fiber nine steps, so this leaves it one of its own between yields. */
const STEPS_BETWEEN_YIELDS = 10

/** Makes every fiber yield at every step, and sit out a round now and then, as the seed decides. */
export const yieldingScheduler = (seed: number): Scheduler.Scheduler => {
  let state = seed
  let waiting: Array<Scheduler.Task> = []
  const scheduleTask = (task: Scheduler.Task) => {
    if (waiting.push(task) === 1) nextRound()
  }
  let rounds = 0
  const nextRound = () => (++rounds % 256 === 0 ? void setImmediate(round) : queueMicrotask(round))
  const round = () => {
    const tasks = waiting
    waiting = []
    for (const task of tasks) {
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0
      if (state >>> 30 === 0) scheduleTask(task)
      else task()
    }
  }
  return Scheduler.make(scheduleTask, (fiber) => (fiber.currentOpCount > STEPS_BETWEEN_YIELDS ? 0 : false))
}
