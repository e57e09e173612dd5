/**
 * A worker's side: it evaluates blocks, and keeps the latest programs warm. It is jailed, has no files, and has only
 * those functions of the standard libraries whose results depend on their arguments alone.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { makeSink } from "../files/ByteChannel.js"
import { mapLines } from "../machine/host/filters.js"
import { applyingTo, type Loaded, load } from "../machine/host/session.js"
import { IsWorker } from "../machine/host/spreader.js"
import { type Row, Rows } from "../machine/interpreter/profiler.js"
import * as Library from "../machine/Library.js"
import { traitsOf } from "../machine/library/builtIn.js"
import { entriesOf } from "../machine/library/definition.js"
import { RoutineRunner } from "../machine/library/longCall.js"
import { concat } from "../bytes/bytes.js"
import { MemoryOverflow } from "../errors/machine.js"
import * as Limits from "../services/Limits.js"
import { runTask } from "../scheduler/tasks.js"
import * as Version from "../services/Version.js"
import { linesOf } from "./lineMap.js"
import { standardLibraries } from "./standardLibraries.js"
import { decodeRequest, decodeTerms, decodeTree, encodeReply, encodeTree, type Terms } from "./wire.js"

const MAX_PROGRAMS = 8
/** Lines that make more than this are left to the client, which writes them as they come. */
const MAX_TEXT = 1 << 26

export type Evaluator = (request: Uint8Array) => Effect.Effect<Uint8Array>

type Warm = (input: Uint8Array) => Effect.Effect<Uint8Array, unknown>

const repeatablePart = ({ name, functions }: Library.Library): Library.Library =>
  Library.lazy(
    name,
    Effect.map(functions, (all) => entriesOf(all).filter(([, f]) => traitsOf(f)?.isRepeatable)),
  )

const treeIn = (bytes: Uint8Array) =>
  Effect.filterOrFail(
    runTask(() => decodeTree(bytes)),
    (tree) => tree !== undefined,
  )

const onTree =
  (run: Loaded): Warm =>
  (input) =>
    treeIn(input).pipe(
      Effect.flatMap((argument) => run(undefined, applyingTo(argument))),
      Effect.flatMap((result) => runTask(() => encodeTree(result))),
    )

const onLines =
  (run: Loaded, most: number): Warm =>
  (input) => {
    const chunks: Array<Uint8Array> = []
    let size = 0
    const sink = makeSink("block", (bytes) =>
      (size += bytes.length) > most
        ? Effect.fail(new MemoryOverflow({ limit: "outputSize" }))
        : Effect.sync(() => void chunks.push(bytes)),
    )
    return Effect.map(run(undefined, mapLines(linesOf([input]), sink)), () => concat(chunks))
  }

const warmUp = (terms: Terms, program: Uint8Array, own: Limits.Settings): Effect.Effect<Warm, unknown> => {
  const lesser = (name: keyof Limits.Settings): number => Math.min(own[name], terms.limits[name])
  const limits = {
    memory: lesser("memory"),
    recursionDepth: lesser("recursionDepth"),
    inputSize: lesser("inputSize"),
    outputSize: lesser("outputSize"),
  }
  const rows: Array<Row> = [{ name: null, invocations: 0, reductions: 0 }]
  const libraries = standardLibraries.filter(({ name }) => terms.libraries.includes(name))
  return Effect.flatMap(treeIn(program), load).pipe(
    Effect.map((run) =>
      terms.form === "lines" ? onLines(run, Math.min(MAX_TEXT, limits.memory / 4)) : onTree(run),
    ),
    Effect.map(
      (warm): Warm =>
        (input) =>
          Effect.filterOrFail(warm(input), () => rows.length === 1),
    ),
    Effect.provideService(Rows, terms.countsProfiles ? rows : undefined),
    Effect.provideService(IsWorker, true),
    Effect.provideService(Limits.Limits, limits),
    Effect.provide(Library.layerOnly(...libraries.map(repeatablePart))),
    Effect.provide(Version.layerEmulating(terms.version)),
  )
}

/** It keeps the limits in force, and no request can raise them. */
export const makeEvaluator: Effect.Effect<Evaluator> = Effect.gen(function* () {
  const limits = yield* Limits.Limits
  const context = Context.make(RoutineRunner, yield* RoutineRunner)
  /** By their terms, the least recently used first. */
  const programs = new Map<string, Warm>()

  const evaluate = Effect.fnUntraced(function* (bytes: Uint8Array) {
    const { terms: key, program, input } = yield* Either.fromNullable(decodeRequest(bytes), () => "malformed")
    let warm = programs.get(key)
    if (warm === undefined) {
      if (program === undefined) return encodeReply("NeedsProgram")
      warm = yield* warmUp(yield* Either.fromNullable(decodeTerms(key), () => "malformed"), program, limits)
    }
    programs.delete(key)
    programs.set(key, warm)
    if (programs.size > MAX_PROGRAMS) programs.delete(programs.keys().next().value!)
    const began = performance.now()
    const output = yield* warm(input)
    return encodeReply("Done", performance.now() - began, output)
  })

  return (request) =>
    evaluate(request).pipe(
      Effect.catchAllDefect(Effect.fail),
      Effect.orElseSucceed(() => encodeReply("Declined")),
      // In the client's own thread, none of the client's services may show through.
      Effect.mapInputContext<never, never>(() => context),
    )
})
