/**
 * The receiving half of a client.
 *
 * Bytes stay in the buffer until a call succeeds or fails, so an interrupted call loses none. They leave the operating
 * system only while a call wants them, so a peer that sends faster than the application reads is made to wait.
 */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { concat } from "../bytes/bytes.js"
import { atomically } from "../effectInternals/atomically.js"
import type { Endpoint } from "./endpoint.js"
import { Closed, type ClosedReason, Timeout, TooLong } from "./errors.js"
import { ReadBuffer } from "./readBuffer.js"
import type { ReceiveLimits, TransferError } from "./sockets.js"
import { Timer } from "./timer.js"

/** The most that one receive may hold. Twice this still fits in a typed array. */
export const LARGEST_RECEIVE: number = 2 ** 31 - 1

/** The empty prefix. */
export const noBytes: Uint8Array = new Uint8Array(0)

const after = (prefix: Uint8Array, bytes: Uint8Array): Uint8Array =>
  prefix.length === 0 ? bytes : concat([prefix, bytes])

/** Why no more bytes will come for a call, if that is known. */
type Ending = ClosedReason | "timeout" | undefined

/** What one kind of receive does with the buffer. `run` reads from the network until that gives an outcome. */
interface Reading<A, E> {
  readonly prefix?: Uint8Array
  /** Consumes bytes and gives the outcome, or gives undefined if the buffer does not yet hold enough. */
  readonly take: () => Effect.Effect<A, E> | undefined
  /** The outcome when the peer has ended its output. Without this, the call fails with `Closed` then. */
  readonly atEnd?: () => Effect.Effect<A, E>
  /** Consumes what there is, for an error to carry. */
  readonly partial: () => Uint8Array
}

/** Receives from an endpoint. Each method is one pattern of `Client.receive`, or one of its streams. */
export class Receiver {
  limits: ReceiveLimits
  private readonly endpoint: Endpoint
  private readonly buffer = new ReadBuffer()
  private shut = false
  /** Counts changes to the buffer, so that a waiting call notices those made by another. */
  private changes = 0

  constructor(endpoint: Endpoint, limit: number) {
    this.endpoint = endpoint
    endpoint.onClose = () => this.buffer.clear()
    const capped = Math.min(limit, LARGEST_RECEIVE)
    this.limits = { line: capped, all: capped }
  }

  get dirty(): boolean {
    return this.buffer.size > 0
  }

  line(prefix: Uint8Array): Effect.Effect<Uint8Array, TransferError | TooLong> {
    const take = () => this.takeLine(prefix)
    return this.run({ take, partial: () => after(prefix, this.consumeText(this.buffer.size, 0)), prefix })
  }

  /** Every complete line in the buffer, waiting for at least one. Empty at a clean end. */
  lines(): Effect.Effect<Array<Uint8Array>, TransferError | TooLong> {
    const { buffer } = this
    const partial = () => this.consumeText(buffer.size, 0)
    const take = (): Effect.Effect<Array<Uint8Array>, TooLong> | undefined => {
      const lines: Array<Uint8Array> = []
      for (let length = buffer.findLineFeed(); length >= 0; length = buffer.findLineFeed()) {
        if (buffer.trimmedLength(length) > this.limits.line) break
        lines.push(this.consumeText(length, 1))
      }
      if (lines.length > 0) return Effect.succeed(lines)
      return buffer.trimmedLength(buffer.size) > this.limits.line ? this.tooLong("*l", noBytes) : undefined
    }
    return this.run({ take, partial, atEnd: () => Effect.succeed(this.dirty ? [partial()] : []) })
  }

  all(prefix: Uint8Array): Effect.Effect<Uint8Array, TransferError | TooLong> {
    const partial = () => after(prefix, this.consume(this.buffer.size))
    const take = () =>
      prefix.length + this.buffer.size > this.limits.all ? this.tooLong("*a", prefix) : undefined
    return this.run({ take, partial, atEnd: () => Effect.succeed(partial()), prefix })
  }

  count(count: number, prefix: Uint8Array): Effect.Effect<Uint8Array, TransferError> {
    const wanted = Math.max(count - prefix.length, 0)
    const take = () =>
      this.buffer.size >= wanted ? Effect.succeed(after(prefix, this.consume(wanted))) : undefined
    return this.run({ take, partial: () => after(prefix, this.consume(this.buffer.size)), prefix })
  }

  available(): Effect.Effect<Option.Option<Uint8Array>, TransferError> {
    const take = () => (this.dirty ? Effect.succeed(Option.some(this.consume(this.buffer.size))) : undefined)
    return this.run({ take, partial: () => noBytes, atEnd: () => Effect.succeedNone })
  }

  putBack(bytes: Uint8Array): void {
    if (bytes.length === 0) return
    this.buffer.putBack(bytes)
    this.endpoint.received -= bytes.length
    this.wake()
  }

  shutdown(): void {
    this.shut = true
    this.wake()
  }

  private wake(): void {
    this.changes++
    this.endpoint.descriptor?.readable.notify()
  }

  private consume(count: number): Uint8Array {
    this.endpoint.received += count
    return this.buffer.take(count)
  }

  private consumeText(count: number, ending: number): Uint8Array {
    this.endpoint.received += count + ending
    return this.buffer.takeText(count, ending)
  }

  private takeLine(prefix: Uint8Array): Effect.Effect<Uint8Array, TooLong> | undefined {
    const { buffer } = this
    const length = buffer.findLineFeed()
    if (prefix.length + buffer.trimmedLength(length < 0 ? buffer.size : length) > this.limits.line) {
      return this.tooLong("*l", prefix)
    }
    return length < 0 ? undefined : Effect.succeed(after(prefix, this.consumeText(length, 1)))
  }

  private tooLong(pattern: "*l" | "*a", prefix: Uint8Array): Effect.Effect<never, TooLong> {
    const limit = pattern === "*l" ? this.limits.line : this.limits.all
    const count = Math.max(limit - prefix.length, 0)
    const bytes = pattern === "*l" ? this.consumeText(count, 0) : this.consume(count)
    return Effect.fail(new TooLong({ pattern, limit, partial: after(prefix, bytes) }))
  }

  private run<A, E>(reading: Reading<A, E>): Effect.Effect<A, E | TransferError> {
    return atomically(
      () => this.decide(reading, undefined) ?? this.readMore(reading, new Timer(this.endpoint.timeouts)),
    )
  }

  /** The outcome, if it needs no more bytes or none will come. */
  private decide<A, E>(
    reading: Reading<A, E>,
    ending: Ending,
  ): Effect.Effect<A, E | TransferError> | undefined {
    if (this.shut || this.endpoint.closed || this.endpoint.descriptor === undefined) {
      return Effect.fail(new Closed({ reason: "local", partial: reading.prefix ?? noBytes }))
    }
    const outcome = reading.take()
    if (outcome !== undefined || ending === undefined) return outcome
    if (ending === "end" && reading.atEnd !== undefined) return reading.atEnd()
    const partial = reading.partial()
    return Effect.fail(
      ending === "timeout" ? new Timeout({ partial }) : new Closed({ reason: ending, partial }),
    )
  }

  /** Reads once, waiting if it must, and goes on from there. */
  private readMore<A, E>(reading: Reading<A, E>, timer: Timer): Effect.Effect<A, E | TransferError> {
    const { endpoint } = this
    const { descriptor } = endpoint
    const seen = this.changes
    let ending: Ending
    const attempt = () => {
      if (descriptor === undefined || endpoint.descriptor !== descriptor || this.changes !== seen) return true
      const result = this.buffer.fill(descriptor)
      if (typeof result === "string") ending = result
      // Other calls may be waiting for the bytes that this one has moved into the buffer.
      else if (result > 0) this.wake()
      return result !== 0
    }
    let step: Effect.Effect<boolean>
    if (endpoint.shouldYield()) step = Effect.zipRight(endpoint.network.turn, timer.running)
    // If the last read emptied the socket, this one would probably find nothing. Node reports that by throwing, which
    // costs more than waiting to be told that the socket is readable.
    else if (descriptor === undefined || (!this.buffer.drained && attempt())) step = Effect.succeed(true)
    else step = timer.wait(descriptor.readable, attempt)
    return Effect.flatMap(step, (inTime) =>
      atomically(() => this.decide(reading, inTime ? ending : "timeout") ?? this.readMore(reading, timer)),
    )
  }
}
