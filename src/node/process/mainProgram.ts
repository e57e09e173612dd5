// The life of a process: signals, draining and the exit status.
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as FiberId from "effect/FiberId"
import { drain } from "../stdio/standardOutput.js"

/** As a shell shows them: 128 and the signal's number. */
const statusFor = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const
type Signal = keyof typeof statusFor
const signals: ReadonlyArray<Signal> = ["SIGHUP", "SIGINT", "SIGTERM"]

/** Lets the signal take its ordinary course, which nothing in the process can hold up. */
const dieOf = (signal: Signal) => {
  process.removeAllListeners(signal)
  process.kill(process.pid, signal)
}

/** `process.exit` waits for file operations, and one on a FIFO may never end. */
const exitAfter = (signal: Signal, patience = 10) => {
  if (!process.getActiveResourcesInfo().some((kind) => kind.startsWith("FSReq")))
    process.exit(statusFor[signal])
  if (patience === 0) dieOf(signal)
  else setTimeout(exitAfter, 10, signal, patience - 1)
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

  // A fiber that waits for another holds no handle, and Node would take that for the end.
  setInterval(() => {}, 2 ** 31 - 1)

  const fiber = Effect.runFork(Effect.tap(program, drain))
  fiber.addObserver((exit) => {
    if (first !== undefined) exitAfter(first.signal)
    else process.exit(Exit.isSuccess(exit) ? exit.value : statusFor.SIGINT)
  })
}
