/**
 * A link sends and receives messages between a client and a server, over a connection whose TLS handshake is done. Each
 * message travels in a frame, which gives its length (`frames.ts`). The link bounds the memory and time that the peer
 * can cost us. The link ends if the peer sends a bad frame, lets too much of our output pile up unread, or falls
 * silent.
 *
 * Each side sends a heartbeat every second, and any byte that arrives counts as a sign of life. So a peer that has
 * stopped is noticed, while a large message on a slow link may take as long as it needs.
 */
import type { Duplex } from "node:stream"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { firstToEnd } from "../../parallel/firstToEnd.js"
import { strerror } from "../../errors/strerror.js"
import { giveWay } from "../../scheduler/tasks.js"
import { reasonOf } from "../stdio/descriptors.js"
import { decodeFrames, EndOfStream, encodeFrame, HEARTBEAT } from "./frames.js"

/** Why a link ended. The message speaks of the peer as "it". */
export class LinkEnded extends Data.TaggedError("LinkEnded")<{
  readonly message: string
  /** Whether the peer simply hung up. */
  readonly isHangUp: boolean
}> {}

/** One end of a connection. */
export interface Link<Incoming> {
  /** Queues a message. It never waits, and a message for a link that has ended is dropped. */
  readonly send: (message: unknown) => Effect.Effect<void>
  /**
   * Hands each message to `receive`, one at a time, until the link ends. However this ends, the socket is destroyed.
   */
  readonly run: (receive: (message: Incoming) => Effect.Effect<void>) => Effect.Effect<never, LinkEnded>
}

/** What a peer may cost, in bytes. */
export interface Bounds {
  /** The largest attachment that the peer may send. An attachment is the one array of bytes that a message may hold. */
  readonly maxAttachment: number
  /** How much of our output may still be unwritten when we have more to send. Beyond that, the link ends. */
  readonly maxBacklog: number
}

/** After this many of our heartbeats with nothing from the peer, it counts as gone. */
export const SILENT_SECONDS = 10
/** Output is written in pieces of this size, because TLS encrypts each write in one step. */
const WRITE_BYTES = 1 << 18
/** What a queued piece counts for besides its bytes, so that the backlog also bounds the number of tiny messages. */
const BYTES_PER_PIECE = 4096

const endOf = (thrown: unknown): LinkEnded => {
  const reason = reasonOf(thrown)
  const isHangUp = thrown instanceof EndOfStream || reason === "ECONNRESET" || reason === "EPIPE"
  return new LinkEnded({ message: isHangUp ? "it closed the connection" : strerror(reason), isHangUp })
}

/** Makes a link over a socket. `incoming` describes the messages that the peer may send. */
export const makeLink = <Incoming, Encoded>(
  socket: Duplex,
  incoming: Schema.Schema<Incoming, Encoded>,
  { maxAttachment, maxBacklog }: Bounds,
): Link<Incoming> => {
  const unwritten: Array<Uint8Array> = []
  let backlog = 0
  let silentSeconds = 0

  // The socket is given one piece at a time. That piece stays first in `unwritten` until the socket has written it.
  const writeFirst = (): void => {
    const piece = unwritten[0]
    if (piece === undefined || socket.destroyed) return
    socket.write(piece, () => {
      backlog -= unwritten.shift()!.length + BYTES_PER_PIECE
      writeFirst()
    })
  }
  const write = (bytes: Uint8Array): void => {
    for (let at = 0; at < bytes.length; at += WRITE_BYTES) {
      const piece = bytes.subarray(at, at + WRITE_BYTES)
      backlog += piece.length + BYTES_PER_PIECE
      if (unwritten.push(piece) === 1) writeFirst()
    }
  }

  // Heartbeats are counted rather than seconds measured, so that a pause of this process is not blamed on the peer.
  const beat = Effect.suspend(() => {
    // Output that is already waiting will show the peer that we are alive, so it needs no heartbeat behind it.
    if (unwritten.length === 0) write(HEARTBEAT)
    return ++silentSeconds > SILENT_SECONDS
      ? Effect.fail(
          new LinkEnded({ message: `it was silent for ${SILENT_SECONDS} seconds`, isHangUp: false }),
        )
      : Effect.void
  })

  const chunks: AsyncIterator<Uint8Array> = socket[Symbol.asyncIterator]()
  const frames = decodeFrames({ next: () => chunks.next().finally(() => (silentSeconds = 0)) }, maxAttachment)
  const decode = Schema.decodeUnknown(incoming)
  const malformed = (): LinkEnded =>
    new LinkEnded({ message: "it sent a malformed message", isHangUp: false })

  return {
    send: (message) =>
      Effect.sync(() => {
        if (backlog > maxBacklog) socket.destroy(new Error("it does not read what it is sent"))
        else encodeFrame(message).forEach(write)
      }),
    run: (receive) => {
      const receiveOne = Effect.gen(function* () {
        const { value } = yield* Effect.tryPromise({ try: () => frames.next(), catch: endOf })
        // A heartbeat is decoded as undefined.
        if (value !== undefined) yield* receive(yield* Effect.mapError(decode(value), malformed))
        yield* giveWay
      })
      return Effect.ensuring(
        firstToEnd(Effect.forever(receiveOne), Effect.forever(Effect.delay(beat, "1 second"))),
        Effect.sync(() => socket.destroy()),
      )
    },
  }
}
