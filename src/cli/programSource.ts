/** Gets the program that a command line names, from a code file or from the text of `--code`. */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import type { Reportable } from "../errors/Errors.js"
import { pathSeparator } from "../files/FileName.js"
import * as Parameters from "../files/Parameters.js"
import type { Reporter } from "../services/Reporter.js"
import type { Tree } from "../tree/Tree.js"
import type { ProgramSource } from "./options.js"

/** Most runs have a code file, and need not load the parser. */
const loadCodeModule = Effect.promise(() => import("../code/Code.js"))

/** Reads the program. */
export const loadProgram = (source: ProgramSource): Effect.Effect<Tree, Reportable, FileSystem | Reporter> =>
  "file" in source
    ? Parameters.loadCode(source.file)
    : Effect.flatMap(loadCodeModule, (Code) => Code.parse(source.text))

/** The name that the program's messages begin with: that of its file, without the folder. */
export const nameOf = (source: ProgramSource): string =>
  ("file" in source && source.file.slice(source.file.lastIndexOf(pathSeparator) + 1)) || "avram"

/** The text for `--show-code`. */
export const showProgram = (
  source: ProgramSource,
): Effect.Effect<string, Reportable, FileSystem | Reporter> =>
  Effect.zipWith(loadProgram(source), loadCodeModule, (program, Code) => `${Code.show(program)}\n`)
