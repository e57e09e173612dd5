/**
 * One program over many arguments, on a pool of workers. The results are always the sequential ones: the same
 * order, the same effects, and the first exception. Cheap work stays in this thread, and so does work that needs
 * `interact`, `have`, a random draw or an application's own library.
 *
 * `NodeParallel` has the pools of threads and of servers. Under any pool, `Code.par` notes spread their work too.
 */
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Layer from "effect/Layer"
import * as Mailbox from "effect/Mailbox"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import * as Code from "../code/Code.js"
import { applyingTo, currentConfiguration, load } from "../machine/host/session.js"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import type { InvalidTextFormat } from "../errors/data.js"
import type { MemoryOverflow, UncaughtException } from "../errors/machine.js"
import { Limits } from "../services/Limits.js"
import type { Version } from "../services/Version.js"
import type { Tree } from "../tree/Tree.js"
import { makeEvaluator } from "./evaluator.js"
import { lineBlocks } from "./lineBlocks.js"
import { Pace } from "./pace.js"
import { Pool } from "./pool.js"
import { contextOf } from "./provide.js"
import { type Blocks, schedule } from "./schedule.js"
import { shipment } from "./shipment.js"
import { treeBlock } from "./treeBlocks.js"
import type { Terms } from "./wire.js"

export { Pool } from "./pool.js"

const CHUNKS_AHEAD = 32

type Failure = UncaughtException | MemoryOverflow

/** A pool in this thread, for tests. It sends all work through its workers, however cheap, and starts nothing. */
export const layerInThread = ({ workers = 2 }: { readonly workers?: number } = {}): Layer.Layer<Pool> =>
  Layer.effectContext(
    Effect.map(Effect.replicateEffect(makeEvaluator, Math.max(Math.floor(workers), 1) || 1), (evaluators) =>
      contextOf({
        workers: evaluators.map((exchange) => ({ ready: Effect.void, exchange })),
        patience: 0,
        blockMillis: 5,
      }),
    ),
  )

const spreading = <E, R>(
  program: Code.Code,
  form: Terms["form"],
  blocks: Blocks<E, R>,
): Effect.Effect<void, E, R | Pool | Version> =>
  Effect.flatMap(Effect.zip(Pool, currentConfiguration), ([pool, services]) =>
    schedule(
      pool,
      shipment(program, form, services),
      new Pace(pool.patience === 0, pool.blockMillis),
      blocks,
    ),
  )

/** `pull` waits for more arguments, or gives none at the end. */
const applyToEach = <E1, R1, E2, R2>(
  program: Tree,
  pull: Effect.Effect<Option.Option<ReadonlyArray<Tree>>, E1, R1>,
  accept: (result: Tree) => Effect.Effect<unknown, E2, R2>,
): Effect.Effect<void, Failure | E1 | E2, R1 | R2 | Pool | Version> =>
  Effect.flatMap(load(program), (run) => {
    let held: ReadonlyArray<Tree> = []
    let at = 0
    const each = <E, R>(trees: ReadonlyArray<Tree>, f: (tree: Tree) => Effect.Effect<unknown, E, R>) =>
      Effect.forEach(trees, f, { discard: true })
    const blocks: Blocks<Failure | E1 | E2, R1 | R2> = Effect.fnUntraced(function* (size) {
      while (at >= held.length) {
        const more = yield* pull
        if (Option.isNone(more)) return Option.none()
        held = more.value
        at = 0
      }
      const items = held.slice(at, (at += size))
      const evaluate = each(items, (item) => Effect.flatMap(run(undefined, applyingTo(item)), accept))
      return Option.some(treeBlock<Failure | E2, R2>(items, evaluate, (results) => each(results, accept)))
    })
    return spreading(Code.map(program!), "tree", blocks)
  })

/**
 * Applies a program to each tree of a stream, and hands each result to `accept`, in order. The stream is read some
 * way ahead, but no application has an effect or fails until `accept` is done with the results before it.
 */
export const forEach = <E1, R1, E2, R2>(
  program: Tree,
  trees: Stream.Stream<Tree, E1, R1>,
  accept: (result: Tree) => Effect.Effect<unknown, E2, R2>,
): Effect.Effect<void, UncaughtException | MemoryOverflow | E1 | E2, R1 | R2 | Pool | Version> =>
  Effect.scopedWith((scope) =>
    Effect.gen(function* () {
      // Whatever has come by the time that a worker is free can go in one block.
      const arrived = yield* Scope.extend(
        Mailbox.fromStream(Stream.chunks(trees), { capacity: CHUNKS_AHEAD }),
        scope,
      )
      const pull = Effect.map(arrived.takeAll, ([chunks, isDone]) =>
        isDone && Chunk.isEmpty(chunks)
          ? Option.none()
          : Option.some(Chunk.toReadonlyArray(Chunk.flatten(chunks))),
      )
      yield* applyToEach(program, pull, accept)
    }),
  )

/** Applies a program to each argument, and gives the results in order. */
export const map = (
  program: Tree,
  trees: Iterable<Tree>,
): Effect.Effect<Array<Tree>, UncaughtException | MemoryOverflow, Pool | Version> =>
  Effect.suspend(() => {
    const unread = [Array.from(trees)]
    const results: Array<Tree> = []
    const pull = Effect.sync(() => Option.fromNullable(unread.pop()))
    return Effect.as(
      applyToEach(program, pull, (result) => Effect.sync(() => results.push(result))),
      results,
    )
  })

type Mapped<E, R> = Stream.Stream<Tree, E | UncaughtException | MemoryOverflow, R | Pool | Version>

/** `Streams.map` on the pool. It reads a bounded way ahead, so the stream may be endless. */
export const mapStream: {
  (program: Tree): <E, R>(trees: Stream.Stream<Tree, E, R>) => Mapped<E, R>
  <E, R>(trees: Stream.Stream<Tree, E, R>, program: Tree): Mapped<E, R>
} = dual(
  2,
  <E, R>(trees: Stream.Stream<Tree, E, R>, program: Tree): Mapped<E, R> =>
    Stream.unwrapScoped(
      Effect.gen(function* () {
        const results = yield* Mailbox.make<Tree, E | Failure>(256)
        yield* forEach(program, trees, (result) => results.offer(result)).pipe(
          Mailbox.into(results),
          Effect.forkScoped,
        )
        return Mailbox.toStream(results)
      }),
    ),
)

/** `Machine.mapLines` on the pool. */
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
    spreading(program!, "lines", lineBlocks(run, limits, source, sink)),
  )
