/** The three ways to run a program, on the host in memory. */
import {
  ByteChannel,
  Code,
  type Errors,
  FormattedInput,
  FormattedOutput,
  Machine,
  Parameters,
  Reporter,
  Stdio,
  type Testing,
  Tree,
} from "avram-effect"
import { Effect } from "effect"
import type { Job, Role } from "../messages.js"

type Run = Effect.Effect<void, Errors.Reportable, Testing.Services>

/** Is told of each tree as soon as there is one. */
export interface Watcher {
  readonly listing: (text: string) => void
  readonly tree: (role: Role, tree: Tree.Tree) => void
}

const applying = (program: Tree.Tree, argument: Tree.Tree, watcher: Watcher) =>
  Effect.sync(() => watcher.tree("argument", argument)).pipe(
    Effect.zipRight(Machine.apply(program, argument)),
    Effect.tap((result) => watcher.tree("result", result)),
  )

const filter = (program: Tree.Tree, watcher: Watcher): Run =>
  Effect.gen(function* () {
    const { stdin, stdout } = yield* Stdio.Stdio
    const input = yield* FormattedInput.preambleAndContents(stdin)
    const result = yield* applying(program, input.tail, watcher)
    yield* Effect.catchTag(FormattedOutput.write(stdout, null, result), "InvalidTextFormat", () =>
      Effect.zipRight(
        Reporter.warning("the result is not text, so it is given as data"),
        FormattedOutput.write(stdout, Tree.unit, result),
      ),
    )
  })

const lineMap = (program: Tree.Tree, { stdin }: Job, watcher: Watcher): Run =>
  Effect.gen(function* () {
    const { stdout } = yield* Stdio.Stdio
    const lines = ByteChannel.collector()
    watcher.tree("argument", yield* FormattedInput.linesOf(stdin))
    // The lines before a failure are still output.
    yield* Effect.onExit(Machine.mapLines(program, ByteChannel.fromBytes(stdin), lines), () =>
      Effect.ignore(stdout.write(lines.bytes())),
    )
    watcher.tree("result", yield* FormattedInput.linesOf(lines.bytes()))
  })

const parameterMode = (program: Tree.Tree, { words }: Job, watcher: Watcher): Run =>
  Effect.gen(function* () {
    const argument = yield* Parameters.argument(Parameters.parse(words))
    yield* FormattedOutput.outputAsDirected(yield* applying(program, argument, watcher), { verbose: true })
  })

export const run = (job: Job, watcher: Watcher): Run =>
  Effect.gen(function* () {
    const file = yield* FormattedInput.parse(job.program.bytes)
    // Reading it as data says what is wrong with it, unless its first letters happen to spell a tree.
    if (file._tag === "Text") {
      yield* FormattedInput.load(ByteChannel.fromBytes(job.program.bytes, job.program.name), "raw")
      return yield* Reporter.error(`${job.program.name} is text, and not virtual code`)
    }
    const program = file.contents
    watcher.listing(Code.show(program, { limit: 20_000, width: 60 }))
    watcher.tree("program", program)
    if (job.mode === "filter") yield* filter(program, watcher)
    else yield* (job.mode === "lines" ? lineMap : parameterMode)(program, job, watcher)
  })
