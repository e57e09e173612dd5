/**
 * The library on Node: a layer with every service, and a way to run a whole program.
 */
import type * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Libraries from "../libraries/Libraries.js"
import { RoutineRunner } from "../machine/library/longCall.js"
import type { InvalidLimits } from "../errors/Errors.js"
import * as ProgramName from "../services/ProgramName.js"
import * as Reporter from "../services/Reporter.js"
import * as Stdio from "../services/Stdio.js"
import * as Version from "../services/Version.js"
import { layerFiles } from "./files/fileSystem.js"
import { kindOf } from "./stdio/descriptors.js"
import { hostLimits } from "./process/hostLimits.js"
import { runToExit } from "./process/mainProgram.js"
import { makeStdin } from "./stdio/standardInput.js"
import { makeOutput } from "./stdio/standardOutput.js"
import { runStoppably } from "./threads/stoppable.js"

/** The services that {@link layer} provides. */
export type Services =
  FileSystem.FileSystem | ProgramName.ProgramName | Reporter.Reporter | Stdio.Stdio | Version.Version

const makeStdio = (): Stdio.Service => ({
  stdin: makeStdin(),
  stdout: makeOutput("stdout"),
  stderr: makeOutput("stderr"),
  isTerminal: {
    stdin: kindOf(0) === "terminal",
    stdout: kindOf(1) === "terminal",
    stderr: kindOf(2) === "terminal",
  },
})

/** The process's own standard streams. */
export const layerStdio: Layer.Layer<Stdio.Stdio> = Layer.sync(Stdio.Stdio, makeStdio)

/**
 * Everything that the library needs on Node: the real files and standard streams, today's version, the
 * name `avram`, and the built-in libraries.
 *
 * The memory limit follows Node's heap limit. `AVRAM_LIMITS`, which is read as a `Config`, changes any of the
 * limits, as in `memory=512M,recursionDepth=1000000`, and the layer fails if it cannot be understood.
 *
 * Virtual code is jailed: it can start programs only where `NodeInteraction.layer` is also provided.
 *
 * @example
 * ```ts
 * import { ByteChannel, NodeAvram } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const bytes = await Effect.runPromise(Effect.provide(ByteChannel.readFile("notes.txt"), NodeAvram.layer))
 * ```
 */
export const layer: Layer.Layer<Services, InvalidLimits> = Layer.mergeAll(
  Version.layer,
  layerFiles,
  Libraries.layer,
  Layer.succeed(RoutineRunner, runStoppably),
  Layer.effectContext(hostLimits),
).pipe(Layer.provideMerge(Reporter.layer), Layer.provideMerge(Layer.merge(ProgramName.layer, layerStdio)))

/**
 * The exit status for a program's result. An `Effect<void>` may in fact give any value. The system keeps only the low byte
 * of a status, so a number such as 256 must not be passed on: it would mean success.
 */
const statusOf = (result: unknown): number =>
  typeof result !== "number" ? 0 : result === (result & 0xff) ? result : 1

/**
 * Runs a program with {@link layer} as the whole process, and exits once its output has been written.
 *
 * - The exit status is the number that the program gives, or 0. A number that is not a status, from 0 to
 *   255, gives 1.
 * - An error or a defect is printed by `Reporter.run`, and decides the status.
 * - If a form such as `putBytes` finds that the reader of standard output has left, the status is 141, and a
 *   program that goes on writing is interrupted.
 * - SIGINT, SIGTERM and SIGHUP interrupt the program. Its finalizers run, and then the process dies of the
 *   signal, which a shell shows as 130, 143 or 129. A second signal does not wait for them.
 *
 * @example
 * ```ts
 * import { FormattedOutput, NodeAvram, Text } from "avram-effect"
 * import { Effect } from "effect"
 *
 * NodeAvram.runMain(Effect.flatMap(Text.strung("hello\n"), FormattedOutput.writeBytes))
 * ```
 */
export const runMain = <E>(program: Effect.Effect<number | void, E, Services>): void =>
  runToExit(
    Effect.suspend(() => {
      let given = 0
      // This provides the parts of `layer` one by one, for two reasons. An error in the limits must be printed by the
      // reporter. And merging layers forks fibers, which would take a tenth of a short run's time.
      return program.pipe(
        Effect.map((status) => void (given = statusOf(status))),
        Effect.provide(Version.layer),
        Effect.provide(layerFiles),
        Effect.provide(Libraries.layer),
        Effect.provideService(RoutineRunner, runStoppably),
        (main) => Effect.flatMap(hostLimits, (limits) => Effect.provide(main, limits)),
        Reporter.run,
        Effect.map((status) => status || given),
        Effect.provide(Reporter.layer),
        Effect.provide(ProgramName.layer),
        Effect.provideService(Stdio.Stdio, makeStdio()),
      )
    }),
  )
