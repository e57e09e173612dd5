/** Runs an effect as the whole process: it turns signals into interruption, waits for output, and exits with a status. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import * as FiberId from "effect/FiberId"
import { OnClosedOutput } from "../../services/reporting.js"
import { restoreBlocking } from "../stdio/descriptors.js"
import { drain } from "../stdio/standardOutput.js"

/** The status that a shell shows for a process that died of a signal: 128 plus the signal's number. */
const statusFor = { SIGHUP: 129, SIGINT: 130, SIGPIPE: 141, SIGTERM: 143 } as const
const signals = ["SIGHUP", "SIGINT", "SIGTERM"] as const
type SignalName = (typeof signals)[number]

/** Removes our handler and raises the signal again, so that the system ends the process at once. */
const dieOf = (signal: SignalName) => {
  restoreBlocking()
  process.removeAllListeners(signal)
  process.kill(process.pid, signal)
  // The first process of a container ignores any signal that it does not handle, so it has to exit instead.
  setTimeout(() => process.exit(statusFor[signal]), 100)
}

/**
 * Runs the process's `exit` listeners and then dies of a signal. Exiting with the same status would not do: on Ctrl-C, a
 * shell ends a loop only if its command died of the signal.
 */
const exitBy = (signal: SignalName) => {
  try {
    process.emit("exit", statusFor[signal])
  } finally {
    process.removeAllListeners("exit")
    dieOf(signal)
  }
}

/** Signals within this many milliseconds count as one, because a terminal and a parent such as npm both send Ctrl-C. */
const SAME_SIGNAL = 500

/** Runs a program that gives an exit status, and ends the process with it. */
export const runToExit = (program: Effect.Effect<number>): void => {
  let first: { readonly signal: SignalName; readonly time: number } | undefined
  for (const signal of signals) {
    process.on(signal, () => {
      if (first === undefined) {
        first = { signal, time: Date.now() }
        fiber.unsafeInterruptAsFork(FiberId.none)
      } else if (Date.now() - first.time > SAME_SIGNAL) dieOf(signal)
    })
  }

  // When standard output has no reader, the program gets one failed write, so that it can end in its own way. A second
  // one interrupts it.
  let lostWrites = 0
  const onClosedOutput = Effect.suspend(() => (++lostWrites < 2 ? Effect.void : stop))
  // This yields first, because `fiber` is not assigned until the program's first pause.
  const stop = Effect.map(Effect.yieldNow(), () => fiber.unsafeInterruptAsFork(FiberId.none))

  // Node exits when no timer or handle is left, even if a fiber is still waiting. This timer keeps the process alive.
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
