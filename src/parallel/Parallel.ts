/**
 * Applies one program to many arguments, on a pool of workers, which are other threads or other processes. The outcome
 * is always that of applying it to one argument after another: the same results in the same order, the same effects,
 * and the same first exception. Cheap work stays in this thread, and so does work that a worker could not do in the
 * same way: running other programs (`interact`), asking which libraries there are (`have`), drawing a random number, or
 * calling an application's own library.
 *
 * `NodeParallel` has the pools of threads and of servers. Providing a pool also activates `Code.par` notes, the
 * annotations with which a program marks parts of its own work to be spread over the workers.
 *
 * Work is sent in blocks. A block is a run of consecutive arguments or lines that one worker evaluates in one request.
 */
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Layer from "effect/Layer"
import * as Mailbox from "effect/Mailbox"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import * as Code from "../code/Code.js"
import type { InvalidTextFormat } from "../errors/data.js"
import type { MemoryOverflow, UncaughtException } from "../errors/machine.js"
import { applyingTo, currentConfiguration, load } from "../machine/host/session.js"
import { sliced } from "../scheduler/slicing.js"
import { giveWay } from "../scheduler/tasks.js"
import { Limits, reservePairs } from "../services/Limits.js"
import type { Version } from "../services/Version.js"
import type { Tree } from "../tree/Tree.js"
import type { NextBlock } from "./block.js"
import { makeEvaluator } from "./evaluator.js"
import { lineBlocks } from "./lineBlocks.js"
import { Pace } from "./pace.js"
import { Pool } from "./pool.js"
import { contextOf } from "./provide.js"
import { remoteProgram } from "./remoteProgram.js"
import { schedule } from "./schedule.js"
import type { Stopwatch } from "./stopwatch.js"
import { treeBlock } from "./treeBlocks.js"
import { pairsIn } from "./treeEncoding.js"
import type { Terms } from "./wire.js"

export { Pool } from "./pool.js"

type Failure = UncaughtException | MemoryOverflow

/** How many chunks of a stream are read before they are needed, and how many results may wait for their reader. */
const CHUNKS_AHEAD = 32
const RESULTS_AHEAD = 256
/** How many items are taken from an iterable in one step. */
const ITEMS_PER_STEP = 4096

/**
 * A pool in this thread, for tests. It sends all work through its workers, however cheap, and starts no thread.
 *
 * @example
 * ```ts
 * import { Code, Parallel, Tree, Version } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const results = Parallel.map(Code.reverse, [Tree.natural(6), Tree.natural(11)]).pipe(
 *   Effect.provide([Parallel.layerInThread({ workers: 3 }), Version.layer]),
 * )
 * ```
 */
export const layerInThread = ({ workers = 2 }: { readonly workers?: number } = {}): Layer.Layer<Pool> =>
  Layer.scopedContext(
    Effect.map(Effect.replicateEffect(makeEvaluator(), Math.max(Math.floor(workers), 1) || 1), (evaluators) =>
      contextOf({
        workers: evaluators.map((exchange) => ({ ready: Effect.void, exchange })),
        // No work is tried locally first, and each block holds about 5 ms of work.
        patience: 0,
        blockMillis: 5,
      }),
    ),
  )

/**
 * Evaluates all the blocks on the pool in the context. `program` is what a worker runs: on the block's whole list of
 * arguments if `form` is "tree", and on each of its lines if `form` is "lines".
 */
const spreadBlocks = <E, R>(
  program: Code.Code,
  form: Terms["form"],
  nextBlock: NextBlock<E, R>,
): Effect.Effect<void, E, R | Pool | Version> =>
  Effect.flatMap(Effect.zip(Pool, currentConfiguration), ([pool, services]) =>
    schedule(pool, remoteProgram(pool, program, form, services), new Pace(pool, false), nextBlock),
  )

/**
 * Applies a program to each argument that `pull` gives, until it gives none. `accept` takes the results in order, a few
 * at a time. Results from a worker come a block at a time, with the number of pairs (tree nodes) that they occupy.
 * Results that were computed locally come singly, with no such number.
 */
const applyToEach = <E1, R1, E2, R2>(
  program: Tree,
  pull: Effect.Effect<Option.Option<ReadonlyArray<Tree>>, E1, R1>,
  accept: (results: ReadonlyArray<Tree>, pairs?: number) => Effect.Effect<void, E2, R2>,
): Effect.Effect<void, Failure | E1 | E2, R1 | R2 | Pool | Version> =>
  Effect.flatMap(load(program), (run) => {
    let pulled: ReadonlyArray<Tree> = []
    let taken = 0
    const nextBlock: NextBlock<Failure | E1 | E2, R1 | R2> = Effect.fnUntraced(function* (size) {
      while (taken >= pulled.length) {
        const more = yield* pull
        if (Option.isNone(more)) return Option.none()
        pulled = more.value
        taken = 0
      }
      const items = pulled.slice(taken, taken + size)
      taken += items.length
      // Locally each result is accepted before the next application starts, because either may have effects.
      const evaluate = Effect.fnUntraced(function* (stopwatch: Stopwatch) {
        for (const item of items)
          yield* stopwatch.excluding(accept([yield* run(undefined, applyingTo(item))]))
      })
      return Option.some(treeBlock<Failure | E1 | E2, R1 | R2>(items, evaluate, accept))
    })
    // `load` has failed if the program is nil.
    return spreadBlocks(Code.map(program!), "tree", nextBlock)
  })

/**
 * Applies a program to each tree of a stream, and hands each result to `accept`, in order. The stream is read some
 * way ahead, but no application has an effect or fails until `accept` is done with the results before it.
 *
 * @example
 * ```ts
 * import { Code, NodeAvram, NodeParallel, Parallel, Tree } from "avram-effect"
 * import { Console, Effect, Stream } from "effect"
 *
 * const naturals = Stream.map(Stream.range(1, 1000), (n) => Tree.natural(n))
 * const printed = Parallel.forEach(Code.weight, naturals, (weight) => Console.log(Tree.toNatural(weight)))
 *
 * NodeAvram.runMain(Effect.provide(printed, NodeParallel.layerThreads()))
 * ```
 */
export const forEach = <E1, R1, E2, R2>(
  program: Tree,
  trees: Stream.Stream<Tree, E1, R1>,
  accept: (result: Tree) => Effect.Effect<unknown, E2, R2>,
): Effect.Effect<void, UncaughtException | MemoryOverflow | E1 | E2, R1 | R2 | Pool | Version> =>
  Effect.scopedWith((scope) =>
    Effect.gen(function* () {
      // The stream runs ahead into a mailbox, so that whatever has come by the time a worker is free can go in one
      // block.
      const arrived = yield* Scope.extend(
        Mailbox.fromStream(Stream.chunks(trees), { capacity: CHUNKS_AHEAD }),
        scope,
      )
      const pull = Effect.map(arrived.takeAll, ([chunks, isDone]) =>
        isDone && Chunk.isEmpty(chunks)
          ? Option.none()
          : Option.some(Chunk.toReadonlyArray(Chunk.flatten(chunks))),
      )
      yield* applyToEach(program, pull, (results) =>
        Effect.forEach(results, (result) => Effect.zipRight(accept(result), giveWay), { discard: true }),
      )
    }),
  )

/**
 * Applies a program to each argument, and gives the results in order. The results count together against the memory
 * limit. For more of them than that allows, use {@link forEach} or {@link mapStream}.
 *
 * @example
 * ```ts
 * import { Code, NodeAvram, NodeParallel, Parallel, Text } from "avram-effect"
 * import { Console, Effect } from "effect"
 *
 * const program = Effect.gen(function* () {
 *   const words = yield* Effect.forEach(["stressed", "drawer"], Text.strung)
 *   const reversed = yield* Parallel.map(Code.reverse, words)
 *   yield* Console.log(yield* Effect.forEach(reversed, Text.unstrung)) // ["desserts", "reward"]
 * })
 *
 * NodeAvram.runMain(Effect.provide(program, NodeParallel.layerThreads({ threads: 4 })))
 * ```
 */
export const map = (
  program: Tree,
  trees: Iterable<Tree>,
): Effect.Effect<Array<Tree>, UncaughtException | MemoryOverflow, Pool | Version> =>
  Effect.suspend(() => {
    const iterator = trees[Symbol.iterator]()
    const pull = Effect.sync(() => {
      const items: Array<Tree> = []
      for (let next = iterator.next(); !next.done; next = iterator.next())
        if (items.push(next.value) === ITEMS_PER_STEP) break
      return items.length === 0 ? Option.none() : Option.some(items)
    })

    const results: Array<Tree> = []
    let pairsHeld = 0
    const collect = Effect.fnUntraced(function* (more: ReadonlyArray<Tree>, pairs?: number) {
      // Without `pairs`, this is a single local result. It counts for its own pairs, and one more as an item of a list.
      pairsHeld += pairs ?? 1 + (yield* sliced(() => pairsIn(more[0]!)))
      yield* reservePairs(pairsHeld)
      for (const result of more) results.push(result)
    })
    return Effect.as(applyToEach(program, pull, collect), results)
  })

type Mapped<E, R> = Stream.Stream<Tree, E | UncaughtException | MemoryOverflow, R | Pool | Version>

/**
 * `Streams.map` on the pool. It reads a bounded way ahead, so the stream may be endless.
 *
 * @example
 * ```ts
 * import { Code, Parallel, Tree } from "avram-effect"
 * import { Stream } from "effect"
 *
 * const weights = Stream.iterate(0, (n) => n + 1).pipe(
 *   Stream.map((n) => Tree.natural(n)),
 *   Parallel.mapStream(Code.weight),
 *   Stream.take(1000),
 * )
 * ```
 */
export const mapStream: {
  (program: Tree): <E, R>(trees: Stream.Stream<Tree, E, R>) => Mapped<E, R>
  <E, R>(trees: Stream.Stream<Tree, E, R>, program: Tree): Mapped<E, R>
} = dual(
  2,
  <E, R>(trees: Stream.Stream<Tree, E, R>, program: Tree): Mapped<E, R> =>
    Stream.unwrapScoped(
      Effect.gen(function* () {
        const results = yield* Mailbox.make<Tree, E | Failure>(RESULTS_AHEAD)
        yield* forEach(program, trees, (result) => results.offer(result)).pipe(
          Mailbox.into(results),
          Effect.forkScoped,
        )
        return Mailbox.toStream(results)
      }),
    ),
)

/**
 * `Machine.mapLines` on the pool: applies a program to each line of `source`, and writes the resulting lines to `sink`.
 *
 * @example
 * ```ts
 * import { Code, NodeAvram, NodeParallel, Parallel, Stdio } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const filter = Effect.flatMap(Stdio.Stdio, ({ stdin, stdout }) => Parallel.mapLines(Code.reverse, stdin, stdout))
 *
 * NodeAvram.runMain(Effect.provide(filter, NodeParallel.layerThreads()))
 * ```
 */
export const mapLines = <ReadError, WriteError>(
  program: Tree,
  source: ByteSource<ReadError>,
  sink: ByteSink<WriteError>,
): Effect.Effect<
  void,
  UncaughtException | MemoryOverflow | InvalidTextFormat | ReadError | WriteError,
  Pool | Version
> =>
  Effect.flatMap(Effect.zip(load(program), Limits), ([run, limits]) =>
    // `load` has failed if the program is nil.
    spreadBlocks(program!, "lines", lineBlocks(run, limits, source, sink)),
  )
