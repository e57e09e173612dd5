/** Parameter mode: from files, options and the environment to files, or to a dialogue with other programs. */
import * as Effect from "effect/Effect"
import type { Tree } from "../tree/Tree.js"
import * as FormattedOutput from "../files/FormattedOutput.js"
import * as Interaction from "../interaction/Interaction.js"
import type { Evaluation } from "./evaluation.js"
import type { Environment } from "./invocation.js"
import type { Run } from "./options.js"
import { oneFileAtATime, parseParameters } from "./parameters.js"
import { makeInputLoader } from "./programInput.js"
import { type Command, statusOfOutcomes } from "./status.js"

export const parameterMode = (
  program: Tree,
  run: Run,
  environment: Environment,
  { applyToEach }: Evaluation,
): Command =>
  Effect.gen(function* () {
    const { switches } = run
    const askToOverwrite = switches.has("ask-to-overwrite")
    const verbose = askToOverwrite || !switches.has("quiet")
    const step = switches.has("step")
    let status = 0
    const writeFiles = (files: Tree) =>
      FormattedOutput.outputAsDirected(files, { askToOverwrite, verbose }).pipe(
        Effect.flatMap(statusOfOutcomes),
        Effect.map((latest) => (status ||= latest)),
      )

    const parameters = parseParameters(run.parameters)
    const loadInput = yield* makeInputLoader(run, environment)
    const shares = switches.has("map-to-each-file") ? oneFileAtATime(parameters) : [parameters]
    const inputs = Array.from(shares, (share) => ({
      load: Effect.suspend(() => loadInput(share)),
      isFiles:
        share.some(({ _tag }) => _tag === "File") && share.every(({ _tag }) => _tag !== "StandardInput"),
    }))
    yield* applyToEach(program, inputs, (result) =>
      step || switches.has("interactive")
        ? Interaction.run(result, { step, writeFiles })
        : writeFiles(result),
    )
    return status
  })
