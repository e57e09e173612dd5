/** What a program in parameter mode is applied to: `((files, options), environment)`. */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Text from "../../data/Text.js"
import type { CantRead, MemoryOverflow } from "../../errors/Errors.js"
import type { Reporter } from "../../services/Reporter.js"
import { Stdio } from "../../services/Stdio.js"
import type { Version } from "../../services/Version.js"
import { fromIterable, join, natural, type Pair, type Tree, unit } from "../../tree/Tree.js"
import * as ByteChannel from "../ByteChannel.js"
import * as FileName from "../FileName.js"
import * as FormattedInput from "../FormattedInput.js"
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

const strung = (word: string) => Text.strung(bytesOf(word))

const pairOf = <E, R>(head: Effect.Effect<Tree, E, R>, tail: Effect.Effect<Tree, E, R>) =>
  Effect.zipWith(head, tail, join)

const listOf = <A, E, R>(items: Iterable<A>, represent: (item: A) => Effect.Effect<Tree, E, R>) =>
  Effect.map(Effect.forEach(items, represent), fromIterable)

/** `((position, longform), (keyword, values))` */
const optionAt = (position: number, { isLong, keyword, values }: ApplicationOption) =>
  Effect.map(pairOf(strung(keyword), listOf(values, strung)), (words) =>
    join(join(natural(position), isLong ? unit : null), words),
  )

/** `(preamble, contents)`, where the preamble is nil for text. */
const contentsOf = (bytes: Uint8Array, { forceText = false }: Options) =>
  forceText
    ? Effect.map(FormattedInput.linesOf(bytes), (lines) => join(null, lines))
    : FormattedInput.preambleAndContents(ByteChannel.fromBytes(bytes))

/** `((date, path), (preamble, contents))` */
const namedFile = Effect.fnUntraced(function* (name: string, options: Options) {
  const { path, bytes } = yield* findInput(name, {
    searchPath: options.environment?.AVMINPUTS,
    extension: options.extension,
  })
  const date = yield* FileName.dateRepresentation(path)
  const shortPath = yield* FileName.pathRepresentation(path.replace(/^\.\/+/, ""))
  return join(join(date, shortPath), yield* contentsOf(bytes, options))
})

/** Standard input is a file with no path, dated now. */
const standardInput = Effect.fnUntraced(function* (options: Options) {
  const date = yield* FileName.dateOf(new Date(yield* Clock.currentTimeMillis))
  const bytes = yield* ByteChannel.readAll((yield* Stdio).stdin)
  return join(join(date, null), yield* contentsOf(bytes, options))
})

/** A function from parameters to an argument. Standard input is read once, however often it is named. */
export const argumentMaker = (
  options: Options,
): Effect.Effect<(parameters: ReadonlyArray<Parameter>) => Argument, MemoryOverflow, Version> =>
  Effect.gen(function* () {
    const stdin = yield* Effect.cached(standardInput(options))
    const settings = yield* listOf(Object.entries(options.environment ?? {}), ([name, value = ""]) =>
      pairOf(strung(name), strung(value)),
    )
    return Effect.fnUntraced(function* (parameters: ReadonlyArray<Parameter>) {
      const files: Array<Tree> = []
      const given: Array<Tree> = []
      for (const [position, parameter] of parameters.entries()) {
        if (parameter._tag === "Option") given.push(yield* optionAt(position, parameter))
        else files.push(yield* parameter._tag === "File" ? namedFile(parameter.name, options) : stdin)
      }
      if (files.length === 0 && options.defaultToStdin) files.push(yield* stdin)
      return join(join(fromIterable(files), fromIterable(given)), settings)
    })
  })
