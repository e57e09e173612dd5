/** Builds what a program in parameter mode is applied to: `((files, options), environment)`. */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type { CharacterTable } from "../../data/characters.js"
import { convertText, overflow } from "../../data/conversion.js"
import { stringing } from "../../data/strings.js"
import * as Text from "../../data/Text.js"
import type { CantRead, MemoryOverflow } from "../../errors/Errors.js"
import { giveWay, type Task } from "../../scheduler/tasks.js"
import { bytesPerPair, reserveBytes } from "../../services/Limits.js"
import type { Reporter } from "../../services/Reporter.js"
import { Stdio } from "../../services/Stdio.js"
import type { Version } from "../../services/Version.js"
import { fromIterable, join, natural, type Pair, type Tree, unit } from "../../tree/Tree.js"
import { dateText } from "../dateText.js"
import { preambleAndContentsOf, textFileOf } from "../fileContents.js"
import { pathRepresentation } from "../FileName.js"
import { readToEnd } from "../receiving.js"
import { findInput } from "./search.js"
import { type ApplicationOption, bytesOf, type Parameter } from "./words.js"

/** How an argument is made. */
export interface Options {
  /** The variables that the program sees: none by default. `AVMINPUTS` lists where files are sought. */
  readonly environment?: Readonly<Record<string, string | undefined>> | undefined
  /** A suffix, with its period, to try before `.avm` and `.fun` on a name that has none: `-.EXT`. */
  readonly extension?: string | undefined
  /** Reads each file as text, even if it could be data: `--force-text-input`. */
  readonly forceText?: boolean | undefined
  /** Takes standard input as the file if none is named: `--default-to-stdin`. */
  readonly defaultToStdin?: boolean | undefined
}

/** Reads the files that parameters name, and gives the argument. */
export type Argument = Effect.Effect<Pair, CantRead | MemoryOverflow, FileSystem | Reporter | Stdio | Version>

/** Makes the argument for some parameters. */
export type MakeArgument = (parameters: ReadonlyArray<Parameter>) => Argument

/** A part of the argument, and how many bytes of input it was made from. */
interface Part {
  readonly tree: Tree
  readonly size: number
}

/**
 * The parts of an argument must fit in the memory limit together. A large part is held packed, which takes a pair of two
 * 32-bit words for each byte of text.
 */
const MEMORY_PER_INPUT_BYTE = 8

function* stringingWords(
  words: ReadonlyArray<string>,
  table: CharacterTable,
  memory: number,
): Task<Array<Tree>, MemoryOverflow> {
  const strings: Array<Tree> = []
  let pairs = 0
  for (const word of words) {
    const bytes = bytesOf(word)
    if ((pairs += bytes.length + 1) * bytesPerPair > memory) return yield* overflow()
    if (strings.push(yield* stringing(bytes, table)) % 64 === 0) yield
  }
  return strings
}

/** The string for each word. */
const stringsOf = (words: ReadonlyArray<string>): Effect.Effect<Array<Tree>, MemoryOverflow, Version> =>
  convertText((table, { memory }) => stringingWords(words, table, memory))

/** An option: `((position, longform), (keyword, values))`. */
const optionAt = (position: number, { isLong, keyword, values }: ApplicationOption) =>
  Effect.map(
    stringsOf([keyword, ...values]),
    (words): Part => ({
      tree: join(join(natural(position), isLong ? unit : null), fromIterable(words)),
      size: values.reduce((size, value) => size + value.length, keyword.length),
    }),
  )

/** The environment: a list of `(name, value)`. */
const settingsOf = ({ environment = {} }: Options) => {
  const variables = Object.entries(environment)
  return Effect.map(stringsOf(variables.flatMap(([name, value = ""]) => [name, value])), (words) =>
    fromIterable(variables.map((_, at) => join(words[2 * at]!, words[2 * at + 1]!))),
  )
}

/** A file: `((date, path), (preamble, contents))`, where the preamble is nil for text. */
const fileOf = Effect.fnUntraced(function* (
  date: Date | undefined,
  path: Tree,
  bytes: Uint8Array,
  options: Options,
) {
  const heading = join(yield* Text.strung(dateText(date)), path)
  const body = yield* options.forceText ? textFileOf(bytes) : preambleAndContentsOf(bytes)
  return { tree: join(heading, body), size: bytes.length }
})

const namedFile = Effect.fnUntraced(function* (name: string, options: Options) {
  const { path, bytes, modified } = yield* findInput(name, {
    searchPath: options.environment?.AVMINPUTS,
    extension: options.extension,
  })
  return yield* fileOf(modified, yield* pathRepresentation(path.replace(/^\.\/+/, "")), bytes, options)
})

/** Standard input is a file with no path, dated now. */
const standardInput = Effect.fnUntraced(function* (options: Options) {
  const now = new Date(yield* Clock.currentTimeMillis)
  return yield* fileOf(now, null, yield* readToEnd((yield* Stdio).stdin), options)
})

/** Prepares what all the arguments of one run share: the environment, and a single reading of standard input. */
export const argumentMaker = (options: Options): Effect.Effect<MakeArgument, MemoryOverflow, Version> =>
  Effect.gen(function* () {
    const stdin = yield* Effect.cached(standardInput(options))
    const settings = yield* settingsOf(options)
    const partOf = (parameter: Parameter, position: number) => {
      if (parameter._tag === "Option") return optionAt(position, parameter)
      return parameter._tag === "File" ? namedFile(parameter.name, options) : stdin
    }
    return Effect.fnUntraced(function* (parameters: ReadonlyArray<Parameter>) {
      const files: Array<Tree> = []
      const given: Array<Tree> = []
      let size = 0
      for (const [position, parameter] of parameters.entries()) {
        yield* giveWay
        const part: Part = yield* partOf(parameter, position)
        yield* reserveBytes(MEMORY_PER_INPUT_BYTE * (size += part.size))
        if (parameter._tag === "Option") given.push(part.tree)
        else files.push(part.tree)
      }
      if (files.length === 0 && options.defaultToStdin) files.push((yield* stdin).tree)
      return join(join(fromIterable(files), fromIterable(given)), settings)
    })
  })
