// The sending half of a client. Nothing is buffered: a byte counts as sent when the operating system has
// taken it, so the index in an error is exactly what the peer will get.
import * as Effect from "effect/Effect"
import { atomically } from "../effectInternals/atomically.js"
import type { Endpoint } from "./endpoint.js"
import { Closed, type ClosedReason, Timeout } from "./errors.js"
import { Condition } from "./condition.js"
import type { TransferError } from "./sockets.js"
import { Timer } from "./timer.js"

/** Node refuses a single write of 2 GiB. */
const LARGEST_WRITE = 2 ** 30

/** One send. `next` is the offset of the first unsent byte, and so the index from 1 of the last one sent. */
interface Transfer {
  readonly bytes: Uint8Array
  next: number
  readonly end: number
  ending: ClosedReason | undefined
}

export class Sender {
  private readonly endpoint: Endpoint
  private shut = false
  /** The sends that have had to wait. Only the first may write. */
  private readonly queue: Array<Transfer> = []
  /** Fires when the first of the queue writes or leaves. */
  private readonly moved = new Condition()

  constructor(endpoint: Endpoint) {
    this.endpoint = endpoint
    endpoint.flush = (seconds) => this.flush(seconds)
  }

  /** Sends the bytes at offsets from `start` up to `end`, and gives the offset reached. */
  send(bytes: Uint8Array, start: number, end: number): Effect.Effect<number, TransferError> {
    // The first write and joining the queue are one step, or another send could land inside this one.
    return atomically(() => {
      if (this.endpoint.closed) return Effect.fail(new Closed({ reason: "local", lastIndex: start }))
      const transfer: Transfer = { bytes, next: start, end, ending: undefined }
      if (this.queue.length === 0 && !this.endpoint.shouldYield()) {
        this.write(transfer)
        if (transfer.ending === undefined && transfer.next >= end) return Effect.succeed(transfer.next)
      }
      this.queue.push(transfer)
      return Effect.ensuring(
        this.finish(transfer),
        Effect.sync(() => this.leave(transfer)),
      )
    })
  }

  shutdown(): Effect.Effect<void> {
    this.shut = true
    this.endpoint.descriptor?.writable.notify()
    return this.endpoint.descriptor?.shutdown() ?? Effect.void
  }

  private flush(seconds: number): Effect.Effect<void> {
    const idle = () => this.queue.length === 0
    return idle()
      ? Effect.void
      : Effect.asVoid(new Timer({ block: seconds, total: -1 }).wait(this.moved, idle))
  }

  /** Writes once, and says whether that changed anything. */
  private write(transfer: Transfer): boolean {
    const { descriptor } = this.endpoint
    const length = Math.min(transfer.end - transfer.next, LARGEST_WRITE)
    let result: number | ClosedReason = "local"
    if (descriptor !== undefined && !this.shut) {
      if (length <= 0) return true
      result = descriptor.write(transfer.bytes, transfer.next, length)
    }
    if (typeof result === "string") transfer.ending = result
    else {
      transfer.next += result
      this.endpoint.sent += result
    }
    return result !== 0
  }

  private leave(transfer: Transfer): void {
    this.queue.splice(this.queue.indexOf(transfer), 1)
    this.moved.notify()
  }

  private finish(transfer: Transfer): Effect.Effect<number, TransferError> {
    return Effect.gen(this, function* () {
      const { endpoint } = this
      const timer = new Timer(endpoint.timeouts)
      const timeout = () => new Timeout({ lastIndex: transfer.next })
      while (this.queue[0] !== transfer) {
        const { sent } = endpoint
        const progressed = () => this.queue[0] === transfer || endpoint.sent !== sent
        if (!(yield* timer.wait(this.moved, progressed))) return yield* timeout()
      }
      for (;;) {
        if (transfer.ending !== undefined) {
          return yield* new Closed({ reason: transfer.ending, lastIndex: transfer.next })
        }
        yield* endpoint.network.turn
        if (!(yield* timer.running)) return yield* timeout()
        const { descriptor } = endpoint
        const attempt = () => endpoint.descriptor !== descriptor || this.write(transfer)
        if (!this.write(transfer) && descriptor !== undefined) {
          if (!(yield* timer.wait(descriptor.writable, attempt))) return yield* timeout()
        }
        if (transfer.ending === undefined && transfer.next >= transfer.end) return transfer.next
        this.moved.notify()
      }
    })
  }
}
