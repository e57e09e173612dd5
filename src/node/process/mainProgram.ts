// The life of a process: signals, draining and the exit status.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import * as FiberId from "effect/FiberId"
import { OnClosedOutput } from "../../services/reporting.js"
import { restoreBlocking } from "../stdio/descriptors.js"
import { drain } from "../stdio/standardOutput.js"

/** As a shell shows them: 128 and the signal's number. */
const statusFor = { SIGHUP: 129, SIGINT: 130, SIGPIPE: 141, SIGTERM: 143 } as const
const signals = ["SIGHUP", "SIGINT", "SIGTERM"] as const
type Signal = (typeof signals)[number]

/** Lets the signal take its ordinary course, which nothing in the process can hold up. */
const dieOf = (signal: Signal) => {
  restoreBlocking()
  process.removeAllListeners(signal)
  process.kill(process.pid, signal)
  // The first process of a container is spared any signal that it does not handle.
  setTimeout(() => process.exit(statusFor[signal]), 100)
}

/** A shell ends a loop only if the command died of the signal, and not if it exited with the same status. */
const exitBy = (signal: Signal) => {
  try {
    process.emit("exit", statusFor[signal])
  } finally {
    process.removeAllListeners("exit")
    dieOf(signal)
  }
}

/** Two signals within this many milliseconds are one: a terminal and a parent such as npm each send it. */
const SAME_SIGNAL = 500

/** Runs a program that gives an exit status, and ends the process with it. */
export const runToExit = (program: Effect.Effect<number>): void => {
  let first: { readonly signal: Signal; readonly time: number } | undefined
  for (const signal of signals) {
    process.on(signal, () => {
      if (first === undefined) {
        first = { signal, time: Date.now() }
        fiber.unsafeInterruptAsFork(FiberId.none)
      } else if (Date.now() - first.time > SAME_SIGNAL) dieOf(signal)
    })
  }

  // A program may see the first failure in its result and wind up. One that writes on regardless is stopped.
  let lostWrites = 0
  const onClosedOutput = Effect.suspend(() => (++lostWrites < 2 ? Effect.void : stop))
  // After a yield, by when `fiber` is set.
  const stop = Effect.map(Effect.yieldNow(), () => fiber.unsafeInterruptAsFork(FiberId.none))

  // A fiber that waits for another holds no handle, and Node would take that for the end.
  setInterval(() => {}, 2 ** 31 - 1)

  const fiber: Fiber.RuntimeFiber<number> = program.pipe(
    Effect.tap(drain),
    Effect.provideService(OnClosedOutput, onClosedOutput),
    Effect.runFork,
  )
  fiber.addObserver((exit) => {
    if (first !== undefined) return exitBy(first.signal)
    const status = Exit.isSuccess(exit) ? exit.value : undefined
    process.exit(lostWrites > 0 ? status || statusFor.SIGPIPE : (status ?? statusFor.SIGINT))
  })
}
