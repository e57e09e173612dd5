/** Parameter mode: from files, options and the environment to files, or to a dialogue with other programs. */
import * as Effect from "effect/Effect"
import type { Tree } from "../tree/Tree.js"
import * as FormattedOutput from "../files/FormattedOutput.js"
import * as Parameters from "../files/Parameters.js"
import * as Interaction from "../interaction/Interaction.js"
import type { Evaluation } from "./evaluation.js"
import type { Environment } from "./invocation.js"
import type { Run } from "./options.js"
import { type Command, statusOfOutcomes } from "./status.js"

/** Leaves out the secret that guards `--serve`, which a program could otherwise write to a file or send on. */
const withoutSecret = (environment: Environment): Environment =>
  Object.fromEntries(Object.entries(environment).filter(([name]) => name !== "AVRAM_SECRET"))

/** Applies a program to its parameters, or to each file in turn, and acts on the results. It gives the exit status. */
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

    const parameters = Parameters.parse(run.parameters)
    const options: Parameters.Options = {
      environment: withoutSecret(environment),
      extension: run.extensions.at(-1),
      forceText: switches.has("force-text-input"),
      defaultToStdin: switches.has("default-to-stdin"),
    }
    const isMapped = switches.has("map-to-each-file")
    const loads = isMapped
      ? yield* Parameters.argumentPerFile(parameters, options)
      : [Parameters.argument(parameters, options)]
    const isFiles = isMapped && parameters.every(({ _tag }) => _tag !== "StandardInput")
    yield* applyToEach(
      program,
      loads.map((load) => ({ load, isFiles })),
      (result) =>
        step || switches.has("interactive")
          ? Interaction.run(result, { step, writeFiles })
          : writeFiles(result),
    )
    return status
  })
