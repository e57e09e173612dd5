/**
 * Spreads blocks of work over a pool's workers, and hands on their results in order. A block is a run of consecutive
 * arguments or lines to apply a program to, and a worker is another thread or process.
 *
 * The calling fiber starts by evaluating blocks itself, one after another. `Pace` times them, and calls the work heavy
 * if it is slow enough to be worth sending, and otherwise light. Once the work is heavy, a fiber is forked for each
 * worker. That fiber gets its worker ready, and then repeatedly reads the next block, queues a delivery for it, and
 * sends the block to the worker. While any worker is taking blocks, the calling fiber only runs the queued deliveries,
 * in order. When none is, because the work has turned light or the workers are gone, it evaluates blocks itself again.
 *
 * A delivery is an effect that waits for the worker's reply to one block, and hands on the results. If the worker did
 * not succeed, the delivery evaluates the block locally. So all effects and the first exception happen in the calling
 * fiber, in their sequential order.
 */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Queue from "effect/Queue"
import type * as Scope from "effect/Scope"
import { makeLock } from "../scheduler/lock.js"
import type { Block, NextBlock } from "./block.js"
import type { Pace } from "./pace.js"
import type { Worker, Workers } from "./pool.js"
import type { RemoteProgram } from "./remoteProgram.js"
import { Stopwatch } from "./stopwatch.js"
import { sizeOf } from "./wire.js"

/** What the calling fiber is to do next, or the end of the input. */
type Delivery<E, R> = Effect.Effect<unknown, E, R> | "end"

/** A block that has been given to a worker. */
interface Assignment<E, R> {
  readonly block: Block<E, R>
  /** The worker's output, or undefined if the block must be evaluated locally. */
  readonly output: Deferred.Deferred<Uint8Array | undefined>
  /** Opens once the block's results have been handed on. */
  readonly delivered: Effect.Latch
  /** When the calling fiber began to wait for the output, if it has. */
  awaitedSince?: number
}

/** How many deliveries may be queued for each worker. This bounds how far ahead the input is read. */
const LOOK_AHEAD = 4

const wallClock = (): number => performance.now()

/** The state of one call of {@link schedule}. A method that is a generator is the body of an `Effect.gen`. */
class Schedule<E, R> {
  /** The workers that have a fiber, and how many of them are taking blocks. */
  private readonly recruited = new Set<Worker>()
  private activeWorkers = 0
  /** How many deliveries are in the queue. */
  private queued = 0
  /** Who may read the input: the calling fiber, one worker's fiber at a time, or nobody once it has ended. */
  private reader: "caller" | "workers" | "nobody" = "workers"
  private readonly oneReader = makeLock()
  /** Open while a worker's fiber may read another block. */
  private readonly mayRead = Effect.unsafeMakeLatch(false)
  /** The block that is being evaluated locally. The latch is open while there is one. */
  private local: Block<E, R> | undefined = undefined
  private readonly hasLocal = Effect.unsafeMakeLatch(false)
  private readonly stopwatch: Stopwatch

  constructor(
    private readonly pool: Workers,
    private readonly program: RemoteProgram,
    private readonly pace: Pace,
    private readonly nextBlock: NextBlock<E, R>,
    private readonly deliveries: Queue.Queue<Delivery<E, R>>,
    private readonly scope: Scope.Scope,
  ) {
    this.stopwatch = new Stopwatch(pool.workClock ?? wallClock)
  }

  /** The calling fiber's loop. */
  *run(): Effect.fn.Return<void, E, R> {
    // `patience` is how many milliseconds of slow work are done locally before workers start. With 0 they start at
    // once, so there is no need to watch for a slow block.
    if (this.pool.patience > 0) yield* this.fork(this.watchLongBlocks())
    // Workers that are ready at once get the chance to take the very first block.
    if (this.pace.isHeavy) yield* Effect.zipRight(this.recruit(), Effect.yieldNow())
    const nextLocalBlock = Effect.gen(() => this.nextLocalBlock())
    for (;;) {
      const block = yield* nextLocalBlock
      if (Option.isSome(block)) yield* block.value.evaluate(this.stopwatch, nextLocalBlock)
      else {
        const delivery = yield* Queue.take(this.deliveries)
        if (delivery === "end") return
        this.queued--
        this.updateMayRead()
        yield* delivery
      }
    }
  }

  /**
   * Reads a block for the calling fiber to evaluate itself. It gives none if there are deliveries to run or to wait
   * for, and at the end of the input, which it queues as the last delivery.
   */
  private *nextLocalBlock(): Effect.fn.Return<Option.Option<Block<E, R>>, E, R> {
    yield* this.endLocalBlock()
    if (this.activeWorkers > 0 || this.queued > 0) return Option.none()
    this.setReader("caller")
    const block = yield* this.nextBlock(this.pace.localSize)
    if (Option.isNone(block)) this.endInput("end")
    else {
      this.setReader("workers")
      this.beginLocalBlock(block.value)
    }
    return block
  }

  private beginLocalBlock(block: Block<E, R>): void {
    this.local = block
    this.hasLocal.unsafeOpen()
    this.stopwatch.restart()
  }

  /** Records the time of the block that was evaluated locally, if there was one. */
  private endLocalBlock(): Effect.Effect<void, never, R> {
    if (this.local === undefined) return Effect.void
    this.pace.evaluated(this.local, this.stopwatch.millis)
    this.local = undefined
    this.hasLocal.unsafeClose()
    return this.recruit()
  }

  /** Starts the workers in the middle of a local block that takes long, so that they need not wait for its end. */
  private watchLongBlocks(): Effect.Effect<never, never, R> {
    const check = Effect.suspend(() => {
      if (this.local !== undefined) this.pace.stillEvaluating(this.local, this.stopwatch.millis)
      return this.recruit()
    })
    return Effect.forever(this.hasLocal.whenOpen(Effect.delay(check, this.pool.patience)))
  }

  /** If the work is heavy, forks a fiber for each worker that has none yet. */
  private recruit(): Effect.Effect<void, never, R> {
    if (!this.pace.isHeavy) return Effect.void
    const recruits = this.pool.workers.filter((worker) => !this.recruited.has(worker))
    for (const worker of recruits) this.recruited.add(worker)
    this.updateMayRead()
    const start = (worker: Worker) => this.fork(Effect.forever(Effect.gen(() => this.employ(worker))))
    return Effect.forEach(recruits, start, { discard: true })
  }

  /**
   * Gets a worker ready, and gives it blocks until the work turns light or the worker is suspended. A worker that
   * fails, or costs more time than it saves, is suspended for a while, and the next call begins by waiting that out.
   */
  private *employ(worker: Worker): Effect.fn.Return<void, never, R> {
    const record = this.pace.recordOf(worker)
    if (record.suspension > 0) yield* Effect.sleep(record.suspension)
    record.resume()
    yield* this.pace.heavy.await

    // Local work goes on while the program is sent, which may take long. A pool whose patience is 0 is meant to send
    // every block, so its workers become active at once, and are sent the program with their first block.
    const load = this.pool.patience > 0 ? this.program.loadInto(worker) : Effect.succeed("Done")
    const loaded = yield* Effect.orElseSucceed(Effect.zipRight(worker.ready, load), () => "Lost")
    if (loaded === "Lost") return record.lost()
    // A server that has just connected may have added its other threads to the pool.
    yield* this.recruit()
    if (loaded === "OverLimit") yield* worker.reportLowLimits ?? Effect.void
    // The worker has refused the program. The 0 says that this cost the calling fiber no waiting.
    if (loaded !== "Done") return record.suspend(0)

    this.activeWorkers++
    while (this.pace.isHeavy && record.suspension === 0)
      yield* this.send(worker, yield* this.oneReader(this.mayRead.whenOpen(this.assignNextBlock())))
    this.activeWorkers--
    // The calling fiber may be waiting for a delivery. An empty one makes it look at `activeWorkers` again.
    this.enqueue(Effect.void)
  }

  /** Reads a block and queues its delivery. At the end of the input this waits until the scope interrupts it. */
  private assignNextBlock(): Effect.Effect<Assignment<E, R>, never, R> {
    const endWith = (last: Delivery<E, R>): Effect.Effect<never> => {
      this.endInput(last)
      return Effect.never
    }
    return Effect.matchCauseEffect(
      Effect.suspend(() => this.nextBlock(this.pace.remoteSize)),
      {
        // A failure to read is queued, so it comes after the results of everything that was read before it.
        onFailure: (cause) => endWith(Effect.failCause(cause)),
        onSuccess: (block) =>
          Option.isNone(block)
            ? endWith("end")
            : Effect.map(Deferred.make<Uint8Array | undefined>(), (output) => {
                const assignment = { block: block.value, output, delivered: Effect.unsafeMakeLatch(false) }
                this.enqueue(Effect.gen(() => this.deliver(assignment)))
                return assignment
              }),
      },
    )
  }

  /** A block's delivery. It runs in the calling fiber, once the results of all earlier blocks have been handed on. */
  private *deliver(assignment: Assignment<E, R>): Effect.fn.Return<void, E, R> {
    assignment.awaitedSince = wallClock()
    const output = yield* Deferred.await(assignment.output)
    const isDelivered = output !== undefined && (yield* assignment.block.deliver(output))
    if (!isDelivered) {
      this.beginLocalBlock(assignment.block)
      yield* assignment.block.evaluate(this.stopwatch, Effect.succeedNone)
    }
    yield* assignment.delivered.open
  }

  /** Has a worker evaluate a block, passes the output to the block's delivery, and records how it went. */
  private *send(worker: Worker, assignment: Assignment<E, R>): Effect.fn.Return<void> {
    const { block } = assignment
    const record = this.pace.recordOf(worker)
    const input = yield* Effect.exit(block.input)
    const reply = yield* Effect.exit(Effect.flatMap(input, (parts) => this.program.evaluateOn(worker, parts)))
    // This is about 0 if the calling fiber is still busy with earlier blocks, and so has not waited for this one.
    const waitedMillis = wallClock() - (assignment.awaitedSince ?? wallClock())
    if (Exit.isFailure(input) || Exit.isFailure(reply)) {
      yield* Deferred.succeed(assignment.output, undefined)
      return record.lost()
    }

    const { kind, millis, output } = reply.value
    yield* Deferred.succeed(assignment.output, kind === "Done" ? output : undefined)
    if (kind === "Done") {
      const inputBytes = sizeOf(input.value)
      this.pace.evaluated(block, millis)
      this.pace.transferred(block, Math.max(inputBytes, output.length))
      return record.succeeded({ workMillis: millis, waitedMillis, bytes: inputBytes + output.length })
    }
    record.declined(waitedMillis)
    if (kind === "OverLimit") {
      // The block will now be evaluated locally, which may need the whole memory limit, so this worker takes no other
      // block meanwhile. If the local evaluation succeeds, the program is not at fault and the worker's limits are too
      // low. The user is told so once the worker has declined enough blocks to be suspended.
      this.pace.exceededLimits(block)
      yield* assignment.delivered.await
      if (record.suspension > 0) yield* worker.reportLowLimits ?? Effect.void
    }
  }

  private endInput(last: Delivery<E, R>): void {
    this.setReader("nobody")
    this.enqueue(last)
  }

  private enqueue(delivery: Delivery<E, R>): void {
    this.queued++
    this.updateMayRead()
    Queue.unsafeOffer(this.deliveries, delivery)
  }

  private setReader(reader: typeof this.reader): void {
    this.reader = reader
    this.updateMayRead()
  }

  private updateMayRead(): void {
    if (this.reader === "workers" && this.queued < LOOK_AHEAD * this.recruited.size) this.mayRead.unsafeOpen()
    else this.mayRead.unsafeClose()
  }

  private fork(effect: Effect.Effect<unknown, never, R>): Effect.Effect<unknown, never, R> {
    return Effect.forkIn(Effect.interruptible(effect), this.scope)
  }
}

/**
 * Evaluates every block that `nextBlock` gives. However the effect ends, the work that is still on workers is
 * stopped.
 */
export const schedule = <E, R>(
  pool: Workers,
  program: RemoteProgram,
  pace: Pace,
  nextBlock: NextBlock<E, R>,
): Effect.Effect<void, E, R> =>
  Effect.scopedWith((scope) =>
    Effect.flatMap(Queue.unbounded<Delivery<E, R>>(), (deliveries) =>
      Effect.gen(() => new Schedule(pool, program, pace, nextBlock, deliveries, scope).run()),
    ),
  )
