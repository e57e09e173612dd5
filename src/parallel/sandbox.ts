/**
 * Loads a client's program for a worker to run. The worker is a thread or process that evaluates blocks, which are runs
 * of arguments or lines, on the client's behalf. A worker's result must be exactly the one that the client would have
 * got, so the program is given nothing whose behaviour could differ between them: no files, no other processes, and
 * only the functions of built-in libraries whose results depend on their arguments alone. A block that needs more than
 * that fails here, and the client evaluates it.
 */
import * as Effect from "effect/Effect"
import { MemoryOverflow } from "../errors/machine.js"
import { makeSink } from "../files/ByteChannel.js"
import { applyingTo, type Loaded, load } from "../machine/host/session.js"
import { IsWorker } from "../machine/host/spreader.js"
import { type Row, Rows } from "../machine/interpreter/profiler.js"
import * as Library from "../machine/Library.js"
import { traitsOf } from "../machine/library/builtIn.js"
import { entriesOf } from "../machine/library/definition.js"
import { sliced } from "../scheduler/slicing.js"
import * as Limits from "../services/Limits.js"
import * as Version from "../services/Version.js"
import type { Tree } from "../tree/Tree.js"
import { mapBlockOfLines } from "./lineMap.js"
import { standardLibraries } from "./standardLibraries.js"
import { decodeTree, pairsInEncoding, encodeTree } from "./treeEncoding.js"
import type { Terms } from "./wire.js"

/** A loaded program: it takes a block's input, and gives the output in parts. Only `MemoryOverflow` is told apart. */
export type BlockFunction = (input: Uint8Array) => Effect.Effect<ReadonlyArray<Uint8Array>, unknown>

/**
 * A block of lines may produce at most this many bytes. The client, which writes lines as they come, has no such
 * bound.
 */
const MAX_TEXT = 1 << 26

/** The library with only its functions that give equal results for equal arguments, and so draw no random numbers. */
const repeatablePart = ({ name, functions }: Library.Library): Library.Library =>
  Library.lazy(
    name,
    Effect.map(functions, (all) => entriesOf(all).filter(([, f]) => traitsOf(f)?.isRepeatable)),
  )

/** Decodes a tree, and fails if the bytes are malformed. One that would exceed the memory limit is not decoded. */
const treeIn = (bytes: Uint8Array, { memory }: Limits.Settings): Effect.Effect<Tree, unknown> =>
  pairsInEncoding(bytes) * Limits.bytesPerPair > memory
    ? Effect.fail(new MemoryOverflow({ limit: "memory" }))
    : Effect.filterOrFail(
        sliced(() => decodeTree(bytes)),
        (tree) => tree !== undefined,
      )

/** For blocks that are one encoded tree: applies the program to that tree, and encodes the result. */
const onTree = (run: Loaded, limits: Limits.Settings): BlockFunction =>
  Effect.fnUntraced(function* (input) {
    const result = yield* run(undefined, applyingTo(yield* treeIn(input, limits)))
    return [yield* sliced(() => encodeTree(result))]
  })

/**
 * For blocks of text: applies the program to each line. The output is held until the block is done, so it may take only
 * a quarter of the memory limit.
 */
const onLines =
  (run: Loaded, { memory }: Limits.Settings): BlockFunction =>
  (input) => {
    const output: Array<Uint8Array> = []
    let room = Math.min(MAX_TEXT, memory / 4)
    const sink = makeSink("block", (bytes) =>
      (room -= bytes.length) < 0
        ? Effect.fail(new MemoryOverflow({ limit: "outputSize" }))
        : Effect.sync(() => void output.push(bytes)),
    )
    return Effect.as(mapBlockOfLines(run, [input], sink), output)
  }

/** Loads the encoded program `code`, to run under the client's `terms`: its version, limits and libraries. */
export const loadSandboxed = (terms: Terms, code: Uint8Array): Effect.Effect<BlockFunction, unknown> => {
  const libraries = standardLibraries.filter(({ name }) => terms.libraries.includes(name))
  // If the client is gathering a profile, the machine adds a row after this first one for each `profile` combinator
  // that it reaches. Those counts would never reach the client, so once a row has been added every block fails here,
  // and the client evaluates it.
  const profile: Array<Row> = [{ name: null, invocations: 0, reductions: 0 }]
  return Effect.flatMap(treeIn(code, terms.limits), load).pipe(
    Effect.map((run): BlockFunction => {
      const apply = (terms.form === "lines" ? onLines : onTree)(run, terms.limits)
      return (input) => Effect.filterOrFail(apply(input), () => profile.length === 1)
    }),
    Effect.provideService(Rows, terms.countsProfiles ? profile : undefined),
    Effect.provideService(IsWorker, true),
    Effect.provideService(Limits.Limits, terms.limits),
    Effect.provide(Library.layerOnly(...libraries.map(repeatablePart))),
    Effect.provide(Version.layerEmulating(terms.version)),
  )
}
