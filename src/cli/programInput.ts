/** What a program in parameter mode is applied to: `((files, options), environment)`. */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Text from "../data/Text.js"
import { fromIterable, join, natural, type Pair, type Tree, unit } from "../tree/Tree.js"
import * as ByteChannel from "../files/ByteChannel.js"
import * as FileName from "../files/FileName.js"
import * as FormattedInput from "../files/FormattedInput.js"
import type { CantRead, MemoryOverflow } from "../services/Errors.js"
import type { Reporter } from "../services/Reporter.js"
import { Stdio } from "../services/Stdio.js"
import type { Version } from "../services/Version.js"
import { bytesOf, type Environment } from "./invocation.js"
import type { Run } from "./options.js"
import type { ApplicationOption, Parameter } from "./parameters.js"
import { findInput } from "./search.js"

type Loading<A> = Effect.Effect<A, CantRead | MemoryOverflow, FileSystem | Reporter | Stdio | Version>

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
export const contentsOf = (
  bytes: Uint8Array,
  { switches }: Run,
): Effect.Effect<Pair, MemoryOverflow, Version> =>
  switches.has("force-text-input")
    ? Effect.map(FormattedInput.linesOf(bytes), (lines) => join(null, lines))
    : FormattedInput.preambleAndContents(ByteChannel.fromBytes(bytes))

/** `((date, path), (preamble, contents))` */
const namedFile = (name: string, run: Run, environment: Environment): Loading<Pair> =>
  Effect.gen(function* () {
    const { path, bytes } = yield* findInput(name, {
      searchPath: environment.AVMINPUTS,
      extension: run.extensions.at(-1),
    })
    const date = yield* FileName.dateRepresentation(path)
    const shortPath = yield* FileName.pathRepresentation(path.replace(/^\.\/+/, ""))
    return join(join(date, shortPath), yield* contentsOf(bytes, run))
  })

/** Standard input is a file with no path, dated now. */
const standardInput = (run: Run): Loading<Pair> =>
  Effect.gen(function* () {
    const date = yield* FileName.dateOf(new Date(yield* Clock.currentTimeMillis))
    const bytes = yield* ByteChannel.readAll((yield* Stdio).stdin)
    return join(join(date, null), yield* contentsOf(bytes, run))
  })

/** A function from parameters to a program's argument. Standard input is read once, however often it is named. */
export const makeInputLoader = (
  run: Run,
  environment: Environment,
): Effect.Effect<(parameters: ReadonlyArray<Parameter>) => Loading<Pair>, MemoryOverflow, Version> =>
  Effect.gen(function* () {
    const stdin = yield* Effect.cached(standardInput(run))
    const settings = yield* listOf(Object.entries(environment), ([name, value = ""]) =>
      pairOf(strung(name), strung(value)),
    )
    return Effect.fnUntraced(function* (parameters: ReadonlyArray<Parameter>) {
      const files: Array<Tree> = []
      const options: Array<Tree> = []
      for (const [position, parameter] of parameters.entries()) {
        if (parameter._tag === "Option") options.push(yield* optionAt(position, parameter))
        else
          files.push(yield* parameter._tag === "File" ? namedFile(parameter.name, run, environment) : stdin)
      }
      if (files.length === 0 && run.switches.has("default-to-stdin")) files.push(yield* stdin)
      return join(join(fromIterable(files), fromIterable(options)), settings)
    })
  })
