/** A connected socket: it checks the arguments of each call, and hands the work to a `Receiver` or a `Sender`. */
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { toBytes } from "../bytes/bytes.js"
import { invalid, isInRange } from "./arguments.js"
import { commonMethods } from "./common.js"
import type { Endpoint } from "./endpoint.js"
import { Closed, type InvalidArgument, type TooLong } from "./errors.js"
import { LARGEST_RECEIVE, noBytes, Receiver } from "./receiver.js"
import { Sender } from "./sender.js"
import type { Address, Client, Pattern, ReceiveLimits, TransferError } from "./sockets.js"

type Data = string | Uint8Array

const isData = (value: unknown): boolean => typeof value === "string" || value instanceof Uint8Array

const receiveFrom = (receiver: Receiver): Client["receive"] => {
  const plainLine = receiver.line(noBytes)
  function receive(pattern?: "*l" | "*a", prefix?: Data): Effect.Effect<Uint8Array, TransferError | TooLong>
  function receive(count: number, prefix?: Data): Effect.Effect<Uint8Array, TransferError | InvalidArgument>
  function receive(
    pattern?: Pattern,
    prefix?: Data,
  ): Effect.Effect<Uint8Array, TransferError | TooLong | InvalidArgument>
  function receive(
    pattern: Pattern = "*l",
    prefix: Data = noBytes,
  ): Effect.Effect<Uint8Array, TransferError | TooLong | InvalidArgument> {
    if (pattern === "*l" && prefix === noBytes) return plainLine
    if (!isData(prefix)) return invalid("a prefix", "a string or a Uint8Array", prefix)
    if (pattern === "*l") return receiver.line(toBytes(prefix))
    if (pattern === "*a") return receiver.all(toBytes(prefix))
    if (isInRange(pattern, 0, LARGEST_RECEIVE)) return receiver.count(pattern, toBytes(prefix))
    return invalid("a pattern", `"*l", "*a" or an integer from 0 to ${LARGEST_RECEIVE}`, pattern)
  }
  return receive
}

const sendThrough = (sender: Sender): Client["send"] => {
  function send(data: Data): Effect.Effect<number, TransferError>
  function send(data: Data, i?: number, j?: number): Effect.Effect<number, TransferError | InvalidArgument>
  function send(data: Data, i = 1, j = -1) {
    if (!isData(data)) return invalid("data", "a string or a Uint8Array", data)
    if (!Number.isInteger(i)) return invalid("i", "an integer", i)
    if (!Number.isInteger(j)) return invalid("j", "an integer", j)
    const bytes = toBytes(data)
    const position = (index: number) => (index < 0 ? bytes.length + index + 1 : index)
    return sender.send(bytes, Math.max(position(i), 1) - 1, Math.min(position(j), bytes.length))
  }
  return send
}

const setLimits = (receiver: Receiver, changes: Partial<ReceiveLimits>) => {
  if (typeof changes !== "object" || changes === null) return invalid("limits", "{ line, all }", changes)
  const { line = receiver.limits.line, all = receiver.limits.all } = changes
  const bad = [line, all].find((limit) => !isInRange(limit, 0, Infinity) && limit !== Infinity)
  if (bad !== undefined) return invalid("a limit", "a whole number of bytes", bad)
  receiver.limits = { line: Math.min(line, LARGEST_RECEIVE), all: Math.min(all, LARGEST_RECEIVE) }
  return Effect.void
}

/** A stream of the batches that an effect gives, up to the first empty one. */
const streamOf = <E>(batch: Effect.Effect<ReadonlyArray<Uint8Array>, E>): Stream.Stream<Uint8Array, E> =>
  Stream.repeatEffectChunkOption(
    Effect.matchEffect(batch, {
      onFailure: (error) => Effect.fail(Option.some(error)),
      onSuccess: (items) =>
        items.length > 0 ? Effect.succeed(Chunk.unsafeFromArray(items)) : Effect.fail(Option.none()),
    }),
  )

const describe = (peer: Address | undefined): string => {
  if (peer === undefined) return "a TCP connection"
  return peer.family === "inet" ? `${peer.address}:${peer.port}` : `[${peer.address}]:${peer.port}`
}

/** The client for an endpoint whose descriptor is connected. */
export const makeClient = (endpoint: Endpoint, inputSize: number): Client => {
  const receiver = new Receiver(endpoint, inputSize)
  const sender = new Sender(endpoint)
  const send = sendThrough(sender)
  const read = receiver.available()
  return {
    _tag: "Client",
    ...commonMethods(endpoint, {
      guard: (operation) => endpoint.whenOpen(operation),
      admit: ({ state }) => (state === "connected" ? undefined : "ENOTCONN"),
    }),
    dirty: endpoint.whenOpen(() => Effect.succeed(receiver.dirty)),
    getpeername: Effect.suspend(() => {
      const { descriptor } = endpoint
      if (descriptor?.peer !== undefined) return Effect.succeed(descriptor.peer)
      return Effect.fail(new Closed({ reason: descriptor === undefined ? "local" : "reset" }))
    }),
    receive: receiveFrom(receiver),
    send,
    shutdown: (mode = "both") =>
      Effect.uninterruptible(
        endpoint.whenOpen(() => {
          if (!["both", "send", "receive"].includes(mode))
            return invalid("a mode", '"both", "send" or "receive"', mode)
          if (mode !== "send") receiver.shutdown()
          return mode === "receive" ? Effect.void : sender.shutdown()
        }),
      ),
    getlimits: endpoint.whenOpen(() => Effect.succeed({ ...receiver.limits })),
    setlimits: (limits) => endpoint.whenOpen(() => setLimits(receiver, limits)),
    name: describe(endpoint.descriptor?.peer),
    read,
    unread: (bytes) => Effect.sync(() => receiver.putBack(bytes)),
    write: (bytes) => Effect.asVoid(send(bytes)),
    stream: streamOf(Effect.map(read, Option.toArray)),
    lines: streamOf(receiver.lines()),
    sink: Sink.forEach((data: Data) => send(data)),
  }
}
