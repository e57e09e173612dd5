/** The whole `avram` command as an Effect. `bin.ts` runs it on Node's services, and the tests on those in memory. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Reporter from "../services/Reporter.js"
import { Stdio } from "../services/Stdio.js"
import * as Version from "../services/Version.js"
import { help } from "./help.js"
import type { Invocation } from "./invocation.js"
import { parseOptions } from "./options.js"
import { showProgram } from "./programSource.js"
import { loadSpreading, runProgram } from "./run.js"
import type { Command } from "./status.js"

/** Loaded on demand, like all that a plain run does not need. */
const information = Effect.promise(() => import("./information.js"))

const print = (text: string): Command =>
  Effect.flatMap(Stdio, ({ stdout }) => Effect.as(stdout.write(Buffer.from(text)), 0))

/** Does what a command line asks. */
export const command = ({ words, environment }: Invocation): Command =>
  Effect.gen(function* () {
    const options = parseOptions(words)
    if (Either.isLeft(options)) return yield* Reporter.error(`${options.left.message}\n\n${help.trimEnd()}`)
    const { action, emulations } = options.right
    for (const version of emulations) yield* Version.setVersion(version)
    switch (action._tag) {
      case "Help":
        return yield* print(help)
      case "Describe":
        return yield* print(yield* (yield* information).describe(action))
      case "ShowCode":
        return yield* print(yield* showProgram(action.source))
      case "Serve":
        return yield* (yield* loadSpreading).serve(action, environment)
      case "Run":
        return yield* runProgram(action, environment)
    }
  })
