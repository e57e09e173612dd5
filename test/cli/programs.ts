// Virtual code for the command's tests.
import { fromIterable, join, type Tree, unit } from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import { strings } from "../support/trees.js"

/** The item that overwrites a text file in the working folder. */
export const textFile = (name: string, ...lines: ReadonlyArray<string>): Tree =>
  join(join(unit, strings(name)), join(null, strings(...lines)))

/** In parameter mode, writes these files. */
export const writing = (...files: ReadonlyArray<Tree>): Code.Code => Code.constant(fromIterable(files))

/** In parameter mode, writes the file `(preamble, contents)` that `f` gives, to standard output by default. */
export const writingResult = (f: Code.Code, path: Tree = null): Code.Code =>
  Code.couple(Code.couple(Code.constant(join(unit, path)), f), Code.constant(null))

export const at = (...steps: ReadonlyArray<"head" | "tail">): Code.Code => Code.field(Code.pointer(...steps))

/** The `(preamble, contents)` of the first input file. */
export const firstFile: Code.Code = at("head", "head", "head", "tail")

/** In parameter mode, prints as data what `f` gives. */
export const printing = (f: Code.Code): Code.Code => writingResult(Code.couple(Code.constant(unit), f))

/** Raises an exception with this message. */
export const raising = (message: Tree): Code.Code =>
  Code.guard(Code.compose(Code.left, Code.constant(null)), Code.constant(message))

export const forever = (f: Code.Code): Code.Code => Code.iterate(Code.constant(unit), f)
