/**
 * Adapters to @effect/platform's `Socket` and `SocketServer`, on which its channels and @effect/rpc are built.
 *
 * A `Client` is read by pulling, whereas a `Socket` pushes each chunk to a handler. So `run` is a loop of reads.
 */
import * as Socket from "@effect/platform/Socket"
import * as SocketServer from "@effect/platform/SocketServer"
import * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as FiberSet from "effect/FiberSet"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import type { Closed } from "./errors.js"
import type { Client, ConnectError, ServeOptions, Server, TransferError } from "./sockets.js"

/** Reading pauses while unfinished handlers hold this many bytes, so that a peer cannot fill the process's memory. */
const MOST_BYTES_IN_HANDLERS = 16 * 2 ** 20
/** A handler counts for at least this, which stands for its fiber. */
const LEAST_BYTES_PER_HANDLER = 4096

/** The code of a WebSocket that was closed on purpose, which `Socket` uses for any kind of connection. */
const NORMAL_CLOSURE = 1000

const readError = (cause: TransferError): Socket.SocketError =>
  cause._tag === "Closed" && cause.reason === "local"
    ? new Socket.SocketCloseError({ reason: "Close", code: NORMAL_CLOSURE })
    : new Socket.SocketGenericError({ reason: "Read", cause })

/**
 * Passes each chunk to the handler, until the peer has ended its output and the handlers have finished.
 *
 * Each handler runs in a fiber of its own, as with the platform's sockets. Waiting for one before reading on would
 * deadlock two peers whose handlers both write.
 */
const readInto = <A, E, R>(
  client: Client,
  handler: (chunk: Uint8Array) => Effect.Effect<A, E, R> | void,
): Effect.Effect<void, E | Socket.SocketError, R> =>
  Effect.scopedWith((scope) =>
    Effect.gen(function* () {
      const handlers = yield* Scope.extend(FiberSet.make<A, E>(), scope)
      const fork = yield* FiberSet.runtime(handlers)<R>()
      const hasRoom = yield* Effect.makeLatch(true)
      let bytesInHandlers = 0
      const account = (change: number) => {
        bytesInHandlers += change
        if (bytesInHandlers < MOST_BYTES_IN_HANDLERS) hasRoom.unsafeOpen()
        else hasRoom.unsafeClose()
      }
      const nextChunk = hasRoom.whenOpen(Effect.mapError(client.read, readError))
      const reading = Effect.gen(function* () {
        for (let chunk = yield* nextChunk; Option.isSome(chunk); chunk = yield* nextChunk) {
          const handling = handler(chunk.value)
          if (!Effect.isEffect(handling)) continue
          const cost = Math.max(chunk.value.length, LEAST_BYTES_PER_HANDLER)
          account(cost)
          fork(handling).addObserver(() => account(-cost))
        }
        yield* FiberSet.awaitEmpty(handlers)
        // This does nothing if a handler has already failed, so the failure of the last one is not missed.
        yield* Deferred.done(handlers.deferred, Exit.void)
      })
      yield* Effect.all([reading, FiberSet.join(handlers)], { concurrency: "unbounded", discard: true })
    }),
  ).pipe(Effect.interruptible)

const writeTo = (
  client: Client,
  chunk: Uint8Array | string | Socket.CloseEvent,
): Effect.Effect<void, Socket.SocketError> =>
  Socket.isCloseEvent(chunk)
    ? client.close
    : Effect.mapBoth(client.send(chunk), {
        onFailure: (cause) => new Socket.SocketGenericError({ reason: "Write", cause }),
        onSuccess: () => undefined,
      })

/** Lets the peer see a clean end. A client that is already closed has nothing left to end. */
const endOutput = (client: Client): Effect.Effect<void> => Effect.ignore(client.shutdown("send"))

const makeSocket = (run: Socket.Socket["run"], writer: Socket.Socket["writer"]): Socket.Socket => ({
  [Socket.TypeId]: Socket.TypeId,
  run,
  runRaw: run,
  writer,
})

/**
 * A connected client as a `Socket` of @effect/platform. The client still closes with its own scope.
 *
 * `run` ends at the peer's clean end, once its handlers have finished. Closing the scope of `writer` ends the
 * output, and writing a `CloseEvent` closes the client. An error's `cause` is the `Timeout` or `Closed` behind it.
 */
export const toSocket = (client: Client): Socket.Socket =>
  makeSocket(
    (handler, options) => Effect.zipRight(options?.onOpen ?? Effect.void, readInto(client, handler)),
    Effect.acquireRelease(
      Effect.succeed((chunk) => writeTo(client, chunk)),
      () => endOutput(client),
    ),
  )

/** A `Socket` that makes a connection for each `run`, which is how @effect/rpc reconnects. Writes wait for one. */
export const reconnectingSocket = (
  connect: Effect.Effect<Client, ConnectError, Scope.Scope>,
): Socket.Socket => {
  const isConnected = Effect.unsafeMakeLatch()
  let current: Client | undefined
  /** Whether a writer ended while there was no connection, so that the next one must end its output at once. */
  let isEndPending = false
  const use = (client: Client | undefined) =>
    Effect.suspend(() => {
      current = client
      return client === undefined ? isConnected.close : isConnected.open
    })
  const endWriting = Effect.suspend(() => {
    isEndPending = current === undefined
    return current === undefined ? Effect.void : endOutput(current)
  })
  const open = Effect.gen(function* () {
    const client = yield* Effect.mapError(
      connect,
      (cause) =>
        new Socket.SocketGenericError({ reason: cause._tag === "Timeout" ? "OpenTimeout" : "Open", cause }),
    )
    yield* Effect.acquireRelease(use(client), () => use(undefined))
    if (isEndPending) yield* endWriting
    return toSocket(client)
  })
  const write = (chunk: Uint8Array | string | Socket.CloseEvent): Effect.Effect<void, Socket.SocketError> =>
    Effect.suspend(() =>
      current === undefined ? isConnected.whenOpen(write(chunk)) : writeTo(current, chunk),
    )
  const startWriting = Effect.sync(() => {
    isEndPending = false
    return write
  })
  return makeSocket(
    (handler, options) =>
      Effect.scopedWith((scope) =>
        Effect.flatMap(Scope.extend(open, scope), ({ run }) => run(handler, options)),
      ),
    Effect.acquireRelease(startWriting, () => endWriting),
  )
}

/**
 * A listening server as a `SocketServer` of @effect/platform, whose `run` is `server.serve` with these options.
 * A handler that fails is logged, and the server goes on.
 */
export const toSocketServer = (
  server: Server,
  options?: ServeOptions,
): Effect.Effect<SocketServer.SocketServer["Type"], Closed> =>
  Effect.map(server.getsockname, ({ address, port }) =>
    SocketServer.SocketServer.of({
      address: { _tag: "TcpAddress", hostname: address, port },
      run: (handler) => {
        const handle = (client: Client) =>
          Effect.catchAll(handler(toSocket(client)), (error) =>
            Effect.logError(`the handler for ${client.name} failed`, Cause.fail(error)),
          )
        return Effect.mapError(
          server.serve(handle, options),
          (cause) => new SocketServer.SocketServerError({ reason: "Unknown", cause }),
        )
      },
    }),
  )
