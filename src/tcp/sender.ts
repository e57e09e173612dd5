/**
 * The sending half of a client.
 *
 * Nothing is buffered: a byte counts as sent when the operating system has taken it, so the index in an error is
 * exactly what the peer will get.
 *
 * A send writes at once. Only if the socket cannot take all of it does it join a queue, and later sends then line up
 * behind it so that their bytes do not interleave. The first send in the queue waits for room and writes for all of
 * them. Each of the others sleeps until it is complete or first, so the cost of a send does not grow with the queue.
 */
import * as Effect from "effect/Effect"
import { atomically } from "../effectInternals/atomically.js"
import { type Position, WaitingList } from "../scheduler/waitingList.js"
import { Condition } from "./condition.js"
import type { Endpoint } from "./endpoint.js"
import { Closed, type ClosedReason, Timeout } from "./errors.js"
import type { TransferError } from "./sockets.js"
import { Timer } from "./timer.js"

/** Node refuses a single write of 2 GiB. */
const LARGEST_WRITE = 2 ** 30

/** How many queued sends are written before the event loop gets a turn. */
const SENDS_PER_TURN = 256

/** One call of `send`. */
interface Transfer {
  readonly bytes: Uint8Array
  /** The offset of the first unsent byte, which is also the index, from 1, of the last one sent. */
  next: number
  readonly end: number
  /** The outcome, once every byte has gone or no more can. */
  outcome: Effect.Effect<number, Closed> | undefined
}

/** A transfer in the queue. Its condition is notified when it gets an outcome or becomes the first. */
interface Queued {
  readonly transfer: Transfer
  readonly advanced: Condition
}

/** Sends bytes through an endpoint, in the order of the calls. */
export class Sender {
  private readonly endpoint: Endpoint
  private isShutDown = false
  private readonly queue = new WaitingList<Queued>()
  private readonly emptied = new Condition()
  /** When the queue last wrote, by the endpoint's clock. The block timeout of every queued send restarts then. */
  private lastProgress = 0n

  constructor(endpoint: Endpoint) {
    this.endpoint = endpoint
    endpoint.awaitSends = (seconds) => this.awaitEmptyQueue(seconds)
  }

  /** Sends the bytes at offsets from `start` up to `end`, and gives the offset reached. */
  send(bytes: Uint8Array, start: number, end: number): Effect.Effect<number, TransferError> {
    const { endpoint } = this
    // The first write and joining the queue are one step, or another send could land inside this one.
    return atomically(() => {
      if (endpoint.closed) return Effect.fail(new Closed({ reason: "local", lastIndex: start }))
      const transfer: Transfer = { bytes, next: start, end, outcome: undefined }
      if (this.queue.first === undefined) this.write(transfer)
      const { outcome } = transfer
      // The event loop gets its turn after the write, when no other send has to wait for this one.
      if (outcome !== undefined)
        return endpoint.shouldYield() ? Effect.zipRight(endpoint.network.turn, outcome) : outcome
      const position = this.queue.add({ transfer, advanced: new Condition() })
      return Effect.ensuring(
        Effect.gen(() => this.awaitOutcome(position)),
        Effect.sync(() => this.leave(position)),
      )
    })
  }

  /** Fails the sends that are queued and all later ones, and lets the peer see a clean end. */
  shutdown(): Effect.Effect<void> {
    this.isShutDown = true
    this.endpoint.descriptor?.writable.notify()
    return this.endpoint.descriptor?.shutdown() ?? Effect.void
  }

  private awaitEmptyQueue(seconds: number): Effect.Effect<void> {
    const isEmpty = () => this.queue.first === undefined
    return isEmpty()
      ? Effect.void
      : Effect.asVoid(new Timer({ block: seconds, total: -1 }).wait(this.emptied, isEmpty))
  }

  /** Makes one system call for a transfer, and says whether that wrote anything or decided its outcome. */
  private write(transfer: Transfer): boolean {
    const { descriptor } = this.endpoint
    const length = Math.min(transfer.end - transfer.next, LARGEST_WRITE)
    let result: number | ClosedReason = "local"
    if (descriptor !== undefined && !this.isShutDown)
      result = length > 0 ? descriptor.write(transfer.bytes, transfer.next, length) : 0
    if (typeof result === "string") {
      transfer.outcome = Effect.fail(new Closed({ reason: result, lastIndex: transfer.next }))
      return true
    }
    transfer.next += result
    this.endpoint.sent += result
    if (transfer.next >= transfer.end) transfer.outcome = Effect.succeed(transfer.next)
    return result > 0 || transfer.outcome !== undefined
  }

  /** Writes queued transfers in order while the socket takes them whole, and says whether anything changed. */
  private writeQueue(): boolean {
    let writes = 0
    for (let first = this.queue.first; first !== undefined; first = this.queue.first) {
      const { transfer, advanced } = first.value
      if (writes === SENDS_PER_TURN || !this.write(transfer)) break
      writes++
      if (transfer.outcome === undefined) break
      this.queue.remove(first)
      advanced.notify()
    }
    if (writes === 0) return false
    this.lastProgress = this.endpoint.clock.unsafeCurrentTimeNanos()
    this.wakeFirst()
    return true
  }

  private leave(position: Position<Queued>): void {
    this.queue.remove(position)
    this.wakeFirst()
  }

  private wakeFirst(): void {
    const waiting = this.queue.first?.value.advanced ?? this.emptied
    waiting.notify()
  }

  /** Waits in the queue, and writes for all of it while this transfer is the first. */
  private *awaitOutcome(position: Position<Queued>): Effect.fn.Return<number, TransferError> {
    const { endpoint } = this
    const { transfer, advanced } = position.value
    const timer = new Timer(endpoint.timeouts)
    const queuedAt = endpoint.clock.unsafeCurrentTimeNanos()
    const hasAdvanced = () => transfer.outcome !== undefined || this.queue.first === position
    /** Gives false if time ran out and no bytes moved meanwhile. */
    const wait = (condition: Condition, attempt: () => boolean) => {
      const { lastProgress } = this
      const stalledSince = lastProgress > queuedAt ? lastProgress : queuedAt
      const stalledMillis = Number(endpoint.clock.unsafeCurrentTimeNanos() - stalledSince) / 1e6
      const waiting = timer.wait(condition, attempt, stalledMillis)
      return Effect.map(waiting, (inTime) => inTime || this.lastProgress !== lastProgress)
    }
    while (!hasAdvanced() && (yield* wait(advanced, hasAdvanced)));
    while (this.queue.first === position) {
      yield* endpoint.network.turn
      if (!(yield* timer.running)) break
      const { descriptor } = endpoint
      if (this.writeQueue() || descriptor === undefined) continue
      const attempt = () => endpoint.descriptor !== descriptor || this.writeQueue()
      if (!(yield* wait(descriptor.writable, attempt))) break
    }
    // Leaving now keeps the first in the queue from writing more of a send that is about to report its index.
    this.leave(position)
    return yield* transfer.outcome ?? new Timeout({ lastIndex: transfer.next })
  }
}
