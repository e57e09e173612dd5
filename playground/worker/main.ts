import { Limits, Machine, Reporter, Testing } from "avram-effect"
import { Effect, Exit, Fiber } from "effect"
import type { Ending, Job, Report, Request } from "../messages.js"
import { examples } from "./examples.js"
import { Glimpses } from "./glimpses.js"
import { run } from "./modes.js"

const glimpses = new Glimpses()
const tell = (report: Report): void => postMessage(report)

const isSame = (one: Uint8Array, other: Uint8Array | undefined): boolean =>
  one.length === other?.length && one.every((byte, at) => byte === other[at])

const perform = (job: Job): Effect.Effect<void> => {
  const files = Object.fromEntries(job.files.map(({ name, bytes }) => [name, bytes]))
  const running = run(job, {
    listing: (text) => tell({ _tag: "Listing", text }),
    tree: (role, tree) => tell({ _tag: "Tree", role, root: glimpses.of(tree, role) }),
  })
  const end = Effect.fnUntraced(function* (exit: Exit.Exit<number>) {
    const after = yield* (yield* Testing.Testing).files
    const outcome: Ending["outcome"] = Exit.isFailure(exit) ? "stopped" : exit.value === 0 ? "done" : "failed"
    tell({
      _tag: "Ended",
      outcome,
      stdout: (yield* Testing.stdoutBytes).slice(),
      messages: yield* Testing.stderr,
      written: Object.entries(after)
        .filter(([name, bytes]) => !isSame(bytes, Object.hasOwn(files, name) ? files[name] : undefined))
        .map(([name, bytes]) => ({ name, bytes: bytes.slice() })),
    })
  })
  return Machine.withProgress(running, (progress) =>
    Effect.sync(() => tell({ _tag: "Progress", ...progress })),
  ).pipe(
    Reporter.run,
    Effect.onExit(end),
    Effect.asVoid,
    Effect.provide([
      Testing.layer({ files, stdin: job.stdin }),
      Limits.layer({ memory: job.memory, outputSize: job.memory / 4 }),
    ]),
  )
}

let fiber: Fiber.Fiber<void> = Fiber.void

addEventListener("message", ({ data: request }: MessageEvent<Request>) => {
  if (request._tag === "Unfold")
    return tell({ _tag: "Unfolded", id: request.id, children: glimpses.unfold(request.id, request.asPair) })
  if (request._tag === "Stop") return void Effect.runFork(Fiber.interrupt(fiber))
  glimpses.clear()
  fiber = Effect.runFork(perform(request.job))
})

tell({ _tag: "Ready", examples })
