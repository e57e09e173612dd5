/**
 * Parameter mode: from the words of a command line to the argument of an application, such as the Ursala
 * compiler. Its result is a list of files for `FormattedOutput.outputAsDirected`.
 *
 * Words and the environment reach the program as UTF-8. For a byte that is not, write the lone surrogate
 * U+DC00 + byte.
 *
 * @example
 * ```ts
 * import { FormattedOutput, Machine, NodeAvram, Parameters } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const report = Effect.gen(function* () {
 *   const program = yield* Parameters.loadCode("report.avm")
 *   const argument = yield* Parameters.argument(Parameters.parse(["sales.txt", "--width=72"]))
 *   yield* FormattedOutput.outputAsDirected(yield* Machine.apply(program, argument))
 * })
 *
 * NodeAvram.runMain(report)
 * ```
 */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import type { CantRead, InvalidRawFileFormat, MemoryOverflow } from "../errors/Errors.js"
import { runTask } from "../scheduler/tasks.js"
import type { Reporter } from "../services/Reporter.js"
import type { Version } from "../services/Version.js"
import type { Tree } from "../tree/Tree.js"
import type { Work } from "../tree/work.js"
import { fromBytes } from "./ByteChannel.js"
import { load } from "./FormattedInput.js"
import { type Argument, argumentMaker, type MakeArgument, type Options } from "./parameters/argument.js"
import { CodeCache } from "./parameters/codeCache.js"
import { readFirst } from "./parameters/search.js"
import { type Parameter, parseParameters } from "./parameters/words.js"

export type { Argument, Options } from "./parameters/argument.js"
export type { ApplicationOption, Parameter } from "./parameters/words.js"

/** Reads the program in a code file, whose suffix `.avm` may be left out. `AVMINPUTS` plays no part. */
export const loadCode = (
  name: string,
): Effect.Effect<Tree, CantRead | InvalidRawFileFormat | MemoryOverflow, FileSystem | Reporter> =>
  Effect.flatMap(readFirst(name, [name, `${name}.avm`]), ({ path, bytes }) =>
    Effect.flatMap(CodeCache, (recall) => recall(bytes, load(fromBytes(bytes, path), "raw"))),
  )

/** Sorts the words that follow a code file into files and options. Every word is something, so it cannot fail. */
export const parse: (words: ReadonlyArray<string>) => ReadonlyArray<Parameter> = parseParameters

/**
 * Finds and reads the files, and gives `((files, options), environment)`. Standard input is read at most once,
 * and the `memory` limit applies to all the files together.
 */
export const argument = (parameters: ReadonlyArray<Parameter>, options: Options = {}): Argument =>
  Effect.flatMap(argumentMaker(options), (make) => make(parameters))

/**
 * An argument for each named file, without the other named files: `--map-to-each-file`. Each reads its file only
 * when it is run, and they share one reading of standard input.
 */
export const argumentPerFile = (
  parameters: ReadonlyArray<Parameter>,
  options: Options = {},
): Effect.Effect<ReadonlyArray<Argument>, MemoryOverflow, Version> =>
  Effect.flatMap(argumentMaker(options), (make) => runTask(() => onePerFile(parameters, make)))

function* onePerFile(
  parameters: ReadonlyArray<Parameter>,
  make: MakeArgument,
): Work<ReadonlyArray<Argument>> {
  const others: Array<Parameter> = []
  const each: Array<Argument> = []
  for (const [position, parameter] of parameters.entries()) {
    if (position % 1024 === 1023) yield
    const place = others.length
    if (parameter._tag === "File")
      each.push(Effect.suspend(() => make(others.toSpliced(place, 0, parameter))))
    else others.push(parameter)
  }
  return each
}
