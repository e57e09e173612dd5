/** Filter mode, which applies the program to standard input and writes the result to standard output. */
import * as Effect from "effect/Effect"
import { type Tree, unit } from "../tree/Tree.js"
import * as ByteChannel from "../files/ByteChannel.js"
import * as FormattedInput from "../files/FormattedInput.js"
import * as FormattedOutput from "../files/FormattedOutput.js"
import * as Machine from "../machine/Machine.js"
import { Stdio } from "../services/Stdio.js"
import type { Evaluation } from "./evaluation.js"
import { evaluating } from "./exceptions.js"
import type { Run } from "./options.js"
import { contentsOf } from "./programInput.js"
import { type Command, statusOfSent } from "./status.js"

const output = (preamble: Tree, contents: Tree): Command =>
  Effect.flatMap(Stdio, ({ stdout }) =>
    Effect.map(FormattedOutput.output(stdout, preamble, contents), statusOfSent),
  )

/** The default format, with text as the result. For speed, `applyToText` moves text in and out with no `Tree` between. */
const filterToText = (program: Tree, bytes: Uint8Array, { switches }: Run): Command =>
  Effect.gen(function* () {
    const input = switches.has("force-text-input") ? undefined : yield* FormattedInput.parse(bytes)
    if (input?._tag === "Data")
      return yield* output(null, yield* evaluating(Machine.apply(program, input.contents)))
    const text = yield* evaluating(Machine.applyToText(program, bytes))
    yield* (yield* Stdio).stdout.write(text)
    return 0
  })

const filterWholeInput = (program: Tree, bytes: Uint8Array, run: Run): Command => {
  const applyTo = (argument: Tree) => evaluating(Machine.apply(program, argument))
  if (run.switches.has("raw-output")) {
    return contentsOf(bytes, run).pipe(
      Effect.flatMap((file) => applyTo(file.tail)),
      Effect.flatMap((result) => output(unit, result)),
    )
  }
  if (run.switches.has("choice-of-output")) {
    return contentsOf(bytes, run).pipe(
      Effect.flatMap(applyTo),
      Effect.flatMap((file) => output(file?.head ?? null, file?.tail ?? null)),
    )
  }
  return filterToText(program, bytes, run)
}

/** Runs a program as a filter, in the format that the options choose. */
export const filterMode = (program: Tree, run: Run, { mapLines }: Evaluation): Command =>
  Effect.flatMap(Stdio, ({ stdin, stdout }): Command => {
    if (run.switches.has("line-map")) return Effect.as(mapLines(program, stdin, stdout), 0)
    if (run.switches.has("byte-transducer")) {
      return Effect.as(evaluating(Machine.transduceBytes(program, stdin, stdout)), 0)
    }
    return Effect.flatMap(ByteChannel.readAll(stdin), (bytes) => filterWholeInput(program, bytes, run))
  })
