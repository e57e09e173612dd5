/** The worker's entry point. It runs one job at a time, on a host that exists only in memory. */
import { Limits, Reporter, Testing } from "avram-effect"
import { Effect, Exit, Fiber } from "effect"
import type { Job, Request } from "../messages.js"
import { run } from "./modes.js"
import { nodes, tell } from "./reports.js"
import { reportingUsage } from "./usage.js"

const isSame = (one: Uint8Array, other: Uint8Array | undefined): boolean =>
  one.length === other?.length && one.every((byte, at) => byte === other[at])

const perform = (job: Job): Effect.Effect<void> => {
  const began = performance.now()
  const files = new Map(job.files.map(({ name, bytes }) => [name, bytes]))
  const end = Effect.fnUntraced(function* (exit: Exit.Exit<number>) {
    const after = yield* (yield* Testing.Testing).files
    tell({
      _tag: "Ended",
      outcome: Exit.isFailure(exit) ? "stopped" : exit.value === 0 ? "done" : "failed",
      stdout: (yield* Testing.stdoutBytes).slice(),
      messages: yield* Testing.stderr,
      written: Object.entries(after)
        .filter(([name, bytes]) => !isSame(bytes, files.get(name)))
        .map(([name, bytes]) => ({ name, bytes: bytes.slice() })),
      milliseconds: performance.now() - began,
    })
  })
  return reportingUsage((onCount) => run(job, onCount)).pipe(
    Reporter.run,
    Effect.interruptible,
    Effect.onExit(end),
    Effect.asVoid,
    Effect.provide([
      Testing.layer({ files: Object.fromEntries(files), stdin: job.stdin }),
      Limits.layer({ memory: job.memory, outputSize: job.memory / 4 }),
    ]),
    // The page waits for `Ended`, so a stop must not land before `end` is in place.
    Effect.uninterruptible,
  )
}

let fiber: Fiber.Fiber<void> = Fiber.void

addEventListener("message", ({ data: request }: MessageEvent<Request>) => {
  switch (request._tag) {
    case "Unfold":
      return tell({
        _tag: "Unfolded",
        id: request.id,
        children: nodes.childrenOf(request.id, request.asPairs),
      })
    case "Stop":
      return void Effect.runFork(Fiber.interrupt(fiber))
    case "Run":
      nodes.clear()
      fiber = Effect.runFork(perform(request.job))
  }
})
