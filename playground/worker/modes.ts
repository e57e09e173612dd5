/** The four ways to apply a program. Files and standard output are those of the in-memory host. */
import {
  ByteChannel,
  Code,
  type Errors,
  FormattedInput,
  FormattedOutput,
  Machine,
  Metered,
  Parameters,
  Reporter,
  Stdio,
  type Testing,
  Tree,
} from "avram-effect"
import { Effect } from "effect"
import type { Job, Mode } from "../messages.js"
import { readProgram } from "./program.js"
import { failAt, tellTree } from "./reports.js"

type Run = Effect.Effect<void, Errors.Reportable, Testing.Services>

/** Is told the exact number of steps, by the one mode that counts them. */
type OnCount = (steps: number) => void

const applying = (program: Tree.Tree, argument: Tree.Tree) =>
  Effect.sync(() => tellTree("argument", argument)).pipe(
    Effect.zipRight(Machine.apply(program, argument)),
    Effect.tap((result) => tellTree("result", result)),
  )

const toValue = (program: Tree.Tree, job: Job, onCount: OnCount): Run =>
  Effect.gen(function* () {
    const { stdout } = yield* Stdio.Stdio
    const argument = yield* Code.parseData(job.argument.trim() === "" ? "nil" : job.argument).pipe(
      Effect.catchTag("InvalidProgramText", (error) => failAt("argument", error)),
    )
    tellTree("argument", argument)
    const { result, steps } = yield* Metered.apply(program, argument, { steps: job.budget }).pipe(
      Effect.tapErrorTag("OutOfSteps", ({ budget }) => Effect.sync(() => onCount(budget))),
    )
    onCount(steps)
    tellTree("result", result)
    yield* stdout.write(new TextEncoder().encode(Code.showData(result, { limit: 20_000, width: 60 })))
  })

const toText = (program: Tree.Tree): Run =>
  Effect.gen(function* () {
    const { stdin, stdout } = yield* Stdio.Stdio
    const input = yield* FormattedInput.preambleAndContents(stdin)
    const result = yield* applying(program, input.tail)
    yield* Effect.catchTag(FormattedOutput.write(stdout, null, result), "InvalidTextFormat", () =>
      Effect.zipRight(
        Reporter.warning("the result is not a list of strings, so it is given as a data file"),
        FormattedOutput.write(stdout, Tree.unit, result),
      ),
    )
  })

const toEachLine = (program: Tree.Tree, { stdin }: Job): Run =>
  Effect.gen(function* () {
    const { stdout } = yield* Stdio.Stdio
    const lines = ByteChannel.collector()
    tellTree("argument", yield* FormattedInput.linesOf(stdin))
    // The lines before a failure are still output.
    yield* Effect.onExit(Machine.mapLines(program, ByteChannel.fromBytes(stdin), lines), () =>
      Effect.ignore(stdout.write(lines.bytes())),
    )
    tellTree("result", yield* FormattedInput.linesOf(lines.bytes()))
  })

const toParameters = (program: Tree.Tree, { words }: Job): Run =>
  Effect.gen(function* () {
    const argument = yield* Parameters.argument(Parameters.parse(words))
    yield* FormattedOutput.outputAsDirected(yield* applying(program, argument), { verbose: true })
  })

const modes: Record<Mode, (program: Tree.Tree, job: Job, onCount: OnCount) => Run> = {
  value: toValue,
  filter: toText,
  lines: toEachLine,
  parameters: toParameters,
}

/** Reads a job's program and applies it. */
export const run = (job: Job, onCount: OnCount): Run =>
  readProgram(job.program).pipe(
    Effect.tap((program) => tellTree("program", program)),
    Effect.flatMap((program) => modes[job.mode](program, job, onCount)),
  )
