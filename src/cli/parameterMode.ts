/** Parameter mode: from files, options and the environment to files, or to a dialogue with other programs. */
import * as Effect from "effect/Effect"
import type { Tree } from "../tree/Tree.js"
import * as FormattedOutput from "../files/FormattedOutput.js"
import * as Interaction from "../interaction/Interaction.js"
import * as Machine from "../machine/Machine.js"
import { evaluating } from "./exceptions.js"
import type { Environment } from "./invocation.js"
import type { Run } from "./options.js"
import { oneFileAtATime, parseParameters } from "./parameters.js"
import { makeInputLoader } from "./programInput.js"
import { type Command, statusOfOutcomes } from "./status.js"

export const parameterMode = (program: Tree, run: Run, environment: Environment): Command =>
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
    const apply = yield* evaluating(Machine.load(program))
    for (const share of switches.has("map-to-each-file") ? oneFileAtATime(parameters) : [parameters]) {
      const result = yield* Effect.flatMap(loadInput(share), (input) => evaluating(apply(input)))
      if (step || switches.has("interactive")) yield* Interaction.run(result, { step, writeFiles })
      else yield* writeFiles(result)
    }
    return status
  })
