/** Loads a program and runs it in the chosen mode, with what both modes share: the jail, profiles and progress. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as ByteChannel from "../files/ByteChannel.js"
import * as Interaction from "../interaction/Interaction.js"
import * as ImageCache from "../machine/ImageCache.js"
import * as Profile from "../machine/Profile.js"
import * as NodeInteraction from "../node/NodeInteraction.js"
import * as ProgramName from "../services/ProgramName.js"
import * as Reporter from "../services/Reporter.js"
import { Stdio } from "../services/Stdio.js"
import { type Evaluation, inSequence } from "./evaluation.js"
import { showingExceptions } from "./exceptions.js"
import { filterMode } from "./filterMode.js"
import type { Environment } from "./invocation.js"
import type { Run } from "./options.js"
import { parameterMode } from "./parameterMode.js"
import { loadProgram, nameOf } from "./programSource.js"
import { serversOf } from "./servers.js"
import type * as Spreading from "./spreading.js"
import type { Command } from "./status.js"

/** Lets the program start other programs, unless it is jailed. */
const withInteraction = (command: Command, { switches, parameters }: Run): Command => {
  if (switches.has("jail")) return Effect.provide(command, Interaction.layerJailed)
  // A script passes its user's options on after the code file, so --trace counts there too.
  const isTraced = switches.has("trace") || parameters.includes("--trace")
  return Effect.provide(isTraced ? Interaction.withTrace(command) : command, NodeInteraction.layer)
}

/** Writes profile.txt after a run that used the `profile` combinator and did not fail. */
const withProfile = (command: Command): Command =>
  Effect.gen(function* () {
    const { exit, entries } = yield* Profile.gather(command)
    const status = yield* exit
    if (entries.some(({ name }) => Option.isNone(name))) yield* Reporter.warning("invalid profile identifier")
    if (entries.length > 0) {
      yield* ByteChannel.writeFile("profile.txt", (sink) => sink.write(Buffer.from(Profile.format(entries))))
    }
    return status
  })

/** Shows a progress line, if `AVRAM_PROGRESS` asks for one and there is a terminal to show it on. */
const withProgress = (command: Command, environment: Environment): Command =>
  Effect.flatMap(Stdio, ({ isTerminal }) =>
    environment.AVRAM_PROGRESS === "1" && isTerminal.stderr
      ? Effect.flatMap(
          Effect.promise(() => import("./progress.js")),
          ({ showingProgress }) => showingProgress(command),
        )
      : command,
  )

/** Starts from the program's image and saves a new one, if `AVRAM_CACHE` names a folder for them. */
const withImageCache = (command: Command, { AVRAM_CACHE: folder }: Environment): Command =>
  folder ? Effect.provide(command, ImageCache.layer(folder)) : command

/** Loads the code for threads and servers, which is large and which most runs do not need. */
export const loadSpreading: Effect.Effect<typeof Spreading> = Effect.promise(() => import("./spreading.js"))

/** Does a run from start to end, and gives its exit status. */
export const runProgram = (run: Run, environment: Environment): Command =>
  Effect.gen(function* () {
    if (run.extensions.length > 1) yield* Reporter.warning("multiple -.EXT options; all but last ignored")
    yield* ProgramName.setProgramName(nameOf(run.source))
    const servers = yield* serversOf(run, environment)
    const program = yield* loadProgram(run.source)
    const inMode = (evaluation: Evaluation): Command =>
      run.mode === "filter"
        ? filterMode(program, run, evaluation)
        : parameterMode(program, run, environment, evaluation)
    const { jobs = 1 } = run
    const mode =
      servers.length === 0 && jobs === 1
        ? inMode(inSequence)
        : (yield* loadSpreading).spreading(servers, jobs, environment, inMode)
    const equipped = withProfile(withProgress(withInteraction(mode, run), environment))
    return yield* showingExceptions(program, equipped)
  }).pipe((command) => withImageCache(command, environment))
