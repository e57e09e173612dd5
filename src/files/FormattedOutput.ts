/**
 * Writing text files and data files. What cannot be written, or is beyond the limits, is refused before any
 * of it is. The forms with C's names report an i/o error and go on, and the others fail with it.
 */
import { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { currentTable } from "../data/characterTable.js"
import { spelling } from "../data/strings.js"
import type { Pair, Tree } from "../tree/Tree.js"
import {
  type CantClose,
  CantWrite,
  InvalidFileName,
  InvalidFileSpecification,
  InvalidTextFormat,
} from "../errors/Errors.js"
import { Limits } from "../services/Limits.js"
import type { ProgramName } from "../services/ProgramName.js"
import { report, type Reporter } from "../services/Reporter.js"
import { Stdio } from "../services/Stdio.js"
import { giveWay, runTask } from "../scheduler/tasks.js"
import type { Version } from "../services/Version.js"
import { appendFile, type ByteSink, writeFile } from "./ByteChannel.js"
import { currentUser, type User } from "./questions.js"
import { encodeFile, type EncodingError } from "./encoding.js"
import { type PathError, pathName, rootDirectoryPrefix } from "./FileName.js"
import { exclusively, nonFatal, type Sent, writeEncoded } from "./sending.js"
import { onFile } from "./spans.js"

export type { EncodingError } from "./encoding.js"
export type { Sent } from "./sending.js"

/** The options of {@link output}. */
export interface OutputOptions {
  /** Echoes a text file to standard output. A data file is never echoed. */
  readonly trace?: boolean | undefined
}

/**
 * Writes a file to a sink, which stays open, and fails as the sink does. With a nil preamble the contents are lines
 * of text. Otherwise they are any tree, and the preamble is a list of strings, or `Tree.unit` for none. Each of its
 * lines gets a hash unless it follows a backslash, and if the first begins with `!` a named file is marked executable.
 *
 * @example
 * ```ts
 * import { ByteChannel, FormattedOutput, NodeAvram, Text, Tree } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const save = Effect.gen(function* () {
 *   const preamble = Tree.fromIterable([yield* Text.strung(" the number seven")])
 *   yield* ByteChannel.writeFile("seven.avm", (sink) => FormattedOutput.write(sink, preamble, Tree.natural(7)))
 * })
 *
 * NodeAvram.runMain(save)
 * ```
 */
export const write = <E>(
  sink: ByteSink<E>,
  preamble: Tree,
  contents: Tree,
): Effect.Effect<void, E | EncodingError, Version> =>
  Effect.flatMap(encodeFile(preamble, contents), (file) => writeEncoded(SPAN, sink, file))

const SPAN = "FormattedOutput.write"

/** {@link write} as in C, where `CantWrite` is not fatal: it is reported, and is the result. */
export const output = <E>(
  sink: ByteSink<E>,
  preamble: Tree,
  contents: Tree,
  { trace = false }: OutputOptions = {},
): Effect.Effect<Sent, Exclude<E, CantWrite> | EncodingError, Version | Stdio | Reporter> =>
  Effect.gen(function* () {
    const sent = yield* nonFatal(write(sink, preamble, contents))
    if (!trace || preamble !== null) return sent
    // Afterwards, so that a failure of the echo does not cost the file.
    return Either.andThen(sent, yield* nonFatal(write((yield* Stdio).stdout, preamble, contents)))
  })

/** Writes a list of characters to standard output. One beyond the `outputSize` limit is a `CantWrite` with `EFBIG`. */
export const writeBytes = (
  bytes: Tree,
): Effect.Effect<void, InvalidTextFormat | CantWrite, Version | Stdio> =>
  Effect.gen(function* () {
    const table = yield* currentTable
    const codes = yield* runTask(() => spelling(bytes, table))
    if ("index" in codes) return yield* new InvalidTextFormat({ ...codes, code: 2 })
    const { stdout } = yield* Stdio
    if (codes.length > (yield* Limits).outputSize)
      return yield* new CantWrite({ filename: stdout.name, reason: "EFBIG" })
    yield* onFile(
      "FormattedOutput.writeBytes",
      stdout.name,
      exclusively(stdout, stdout.write(codes)),
      () => codes.length,
    )
  })

/** {@link writeBytes} as in C, where `CantWrite` is not fatal: it is reported, and is the result. */
export const putBytes = (bytes: Tree): Effect.Effect<Sent, InvalidTextFormat, Version | Stdio | Reporter> =>
  nonFatal(writeBytes(bytes))

/** The options of {@link outputAsDirected}. */
export interface DirectedOptions {
  /** Asks on standard output and input before changing a file that exists. */
  readonly askToOverwrite?: boolean | undefined
  /** Names each file on standard output as it is written. */
  readonly verbose?: boolean | undefined
}

/** What became of one file. Its path is none for standard output. */
export type Outcome = { readonly path: Option.Option<string> } & (
  | { readonly status: "written" | "appended" | "declined" }
  | { readonly status: "failed"; readonly error: CantWrite | CantClose }
)

/**
 * Writes a list of files, each given as `((overwrite, path), (preamble, contents))`. A nil `overwrite` appends,
 * and an overwrite is as safe as `ByteChannel.writeFile`. A nil path is standard output, which comes after every
 * other file so that virtual code cannot disguise a question, and is never asked about.
 *
 * The result has an outcome for each file in the order of writing, and one more if standard output would not
 * take the questions and notices. An invalid item is an error; the files before it stay written.
 */
export const outputAsDirected = (
  files: Tree,
  options: DirectedOptions = {},
): Effect.Effect<
  ReadonlyArray<Outcome>,
  InvalidFileSpecification | PathError | EncodingError,
  Version | ProgramName | Stdio | Reporter | FileSystem
> =>
  Effect.gen(function* () {
    const user = yield* currentUser
    const outcomes: Array<Outcome> = []
    const forStandardOutput: Array<Pair> = []
    for (let rest = files, index = 0; rest !== null; rest = rest.tail, index++) {
      const item = rest.head
      yield* giveWay
      if (!item?.head || !item.tail) return yield* new InvalidFileSpecification({ index })
      const path = yield* pathName(item.head.tail)
      if (Option.isNone(path)) forStandardOutput.push(item.tail)
      else if (path.value === rootDirectoryPrefix) return yield* new InvalidFileName({ code: 1 })
      else {
        const mode = item.head.head === null ? appending : overwriting
        outcomes.push(yield* outputNamed(path.value, mode, item.tail, user, options))
      }
    }
    if (Either.isLeft(user.sent())) outcomes.push(outcomeOnStandardOutput(user.sent()))
    const { stdout } = yield* Stdio
    for (const file of forStandardOutput) {
      yield* giveWay
      outcomes.push(outcomeOnStandardOutput(yield* output(stdout, file.head, file.tail)))
    }
    return outcomes
  })

const outcomeOnStandardOutput = (sent: Sent): Outcome =>
  Either.isRight(sent)
    ? { path: Option.none(), status: "written" }
    : { path: Option.none(), status: "failed", error: sent.left }

const overwriting = { open: writeFile, question: "overwrite", notice: "writing", status: "written" } as const
const appending = {
  open: appendFile,
  question: "append to",
  notice: "appending",
  status: "appended",
} as const

/** Writes or appends to one named file, after asking if that is wanted. A failure to write is reported, not raised. */
const outputNamed = (
  name: string,
  mode: typeof overwriting | typeof appending,
  file: Pair,
  user: User,
  { askToOverwrite = false, verbose = false }: DirectedOptions,
): Effect.Effect<Outcome, EncodingError, Version | Reporter | FileSystem> =>
  Effect.gen(function* () {
    const fs = yield* FileSystem
    const path = Option.some(name)
    const notice = `${mode.notice} \`${name}'`
    const asking = askToOverwrite && (yield* Effect.orElseSucceed(fs.exists(name), () => false))
    if (asking && !(yield* user.confirm(`${mode.question} \`${name}'`))) {
      yield* user.tell(`not ${notice}`)
      return { path, status: "declined" }
    }
    const encoded = yield* encodeFile(file.head, file.tail)
    const announce = asking || verbose ? user.tell(notice) : Effect.void
    const written = yield* Effect.either(
      mode.open(name, (sink) => Effect.zipRight(announce, writeEncoded(SPAN, sink, encoded))),
    )
    if (Either.isRight(written)) return { path, status: mode.status }
    if (written.left._tag === "MemoryOverflow") return yield* written.left
    yield* report(written.left)
    return { path, status: "failed", error: written.left }
  })
