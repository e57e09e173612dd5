/** Tools for tests of how work shares the event loop, which must not depend on how fast the machine is. */
import * as Effect from "effect/Effect"
import { hostEventLoop } from "../../src/scheduler/eventLoop.js"
import { turns } from "../../src/scheduler/turns.js"

/** Waits for the next turn of the event loop. */
export const nextTurn = Effect.async<void>((resume) => void setImmediate(() => resume(Effect.void)))

/** How many turns the event loop takes while an effect runs. */
export const turnsDuring = <E, R>(effect: Effect.Effect<unknown, E, R>): Effect.Effect<number, E, R> =>
  Effect.suspend(() => {
    let count = 0
    const again = (): NodeJS.Immediate => setImmediate(() => void (count++, (pending = again())))
    let pending = again()
    return Effect.map(
      Effect.ensuring(
        effect,
        Effect.sync(() => clearImmediate(pending)),
      ),
      () => count,
    )
  })

/** Stops the scheduler's clock, so that only `advance` moves it, until `restore` is called. */
export const stopClock = () => {
  const { now } = hostEventLoop
  let time = now()
  Object.assign(hostEventLoop, { now: () => time })
  return {
    advance: (millis: number) => void (time += millis),
    restore: () => void Object.assign(hostEventLoop, { now }),
  }
}

/** Makes each yield of a task use up the budget of a whole turn. It returns the function that undoes this. */
export const endEverySlice = (): (() => void) => {
  const clock = stopClock()
  turns.isOverdue = () => (clock.advance(10), true)
  return () => {
    Reflect.deleteProperty(turns, "isOverdue")
    clock.restore()
  }
}
