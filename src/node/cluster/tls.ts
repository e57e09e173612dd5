/**
 * The encrypted connections between a client and the servers that evaluate programs for it, which have all been given
 * the same secret. The connections use TLS 1.3 with a pre-shared key, so the handshake proves to each side that the
 * other knows the secret, with no certificates and without sending the secret. The handshake also agrees on the
 * protocol's version, by ALPN. Nothing that a peer sends is decoded before that.
 */
import { scrypt } from "node:crypto"
import { once } from "node:events"
import type { Socket } from "node:net"
import * as Tls from "node:tls"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberSet from "effect/FiberSet"
import * as Redacted from "effect/Redacted"
import type * as Scope from "effect/Scope"
import { firstToEnd } from "../../parallel/firstToEnd.js"
import { strerror } from "../../errors/strerror.js"
import { reasonOf } from "../stdio/descriptors.js"
import type { Warn } from "./boundedLog.js"
import { type Address, ClusterError, showAddress } from "./options.js"
import { PROTOCOL } from "./protocol.js"

/** A connection could not be made. The message speaks of the peer as "it". */
export class HandshakeFailed extends Data.TaggedError("HandshakeFailed")<{
  readonly message: string
  readonly isWrongSecret: boolean
}> {}

/** How long a peer has for connecting and for the handshake. */
export const HANDSHAKE_SECONDS = 5
/** The most connections that a server keeps while they are still in their handshake. */
export const MAX_HANDSHAKES = 64
/** The most connections that a server keeps once their handshake has succeeded. */
export const MAX_CLIENTS = 64

/** The name of the key in the handshake, and the salt for deriving it. */
const KEY_NAME = "avram-effect"

const SETTINGS = {
  minVersion: "TLSv1.3",
  // A key that is given through `pskCallback` works only with the suites that use SHA-256.
  ciphers: "TLS_AES_128_GCM_SHA256:TLS_CHACHA20_POLY1305_SHA256",
  ALPNProtocols: [PROTOCOL],
} satisfies Tls.TlsOptions

const OTHER_VERSION = `it speaks another version of the protocol than ${PROTOCOL}`

/** Bun ignores `pskCallback`, so every handshake there would fail, with a message about certificates. */
const requirePreSharedKeys = (): void => {
  if (process.versions.bun !== undefined) throw new Error("Bun has no TLS with a pre-shared key")
}

/**
 * Derives the 32-byte key for a secret. A recorded handshake lets an eavesdropper test guesses, and scrypt makes each
 * guess slow.
 */
export const keyOf = (secret: Redacted.Redacted): Effect.Effect<Redacted.Redacted<Buffer>> =>
  Effect.async((resume) =>
    scrypt(Redacted.value(secret), KEY_NAME, 32, { N: 2 ** 14, r: 8, p: 1 }, (error, key) =>
      resume(error ? Effect.die(error) : Effect.succeed(Redacted.make(key))),
    ),
  )

/** Puts the code of an error from OpenSSL or the system into words. */
const failureOf = (error: unknown): HandshakeFailed => {
  const reason = reasonOf(error)
  // A wrong key has no error code of its own. These are the codes that it causes, in the server or in the client.
  const isWrongSecret = /BINDER_DOES_NOT_VERIFY|ALERT_ILLEGAL_PARAMETER|ALERT_DECRYPT_ERROR/.test(reason)
  let message = strerror(reason)
  if (isWrongSecret) message = "it has a different secret"
  else if (reason.endsWith("NO_APPLICATION_PROTOCOL")) message = OTHER_VERSION
  // The first version of the protocol had no TLS.
  else if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(reason))
    message = "it speaks another protocol, or an unencrypted version of this one"
  else if (reason === "ENOTFOUND" || reason === "EAI_AGAIN") message = "its name could not be resolved"
  else if (/^ERR_SSL|CERT/.test(reason)) message = `the TLS handshake failed (${reason})`
  return new HandshakeFailed({ message, isWrongSecret })
}

/** Why a peer whose handshake has succeeded must still be refused, if it must. */
const objectionTo = (socket: Tls.TLSSocket): string | undefined => {
  // OpenSSL reports a handshake by pre-shared key as a resumed session. Any other handshake was by certificate, and
  // proves nothing about the secret.
  if (!socket.isSessionReused()) return "it did not prove that it knows the secret"
  return socket.alpnProtocol === PROTOCOL ? undefined : OTHER_VERSION
}

/** Connects to a server. The connection closes with the scope. */
export const connect = (
  { host, port }: Address,
  key: Redacted.Redacted<Buffer>,
): Effect.Effect<Tls.TLSSocket, HandshakeFailed, Scope.Scope> =>
  Effect.gen(function* () {
    const pskCallback = (): Tls.PSKCallbackNegotation => ({ psk: Redacted.value(key), identity: KEY_NAME })
    let handshake!: Promise<unknown>
    const open = (): Tls.TLSSocket => {
      requirePreSharedKeys()
      // There is no certificate to check. `objectionTo` refuses a server that offers one.
      const opening = Tls.connect({ ...SETTINGS, host, port, pskCallback, rejectUnauthorized: false })
      handshake = new Promise((resolve) => opening.once("secureConnect", resolve).on("error", resolve))
      return opening.setNoDelay()
    }
    const socket = yield* Effect.acquireRelease(Effect.try({ try: open, catch: failureOf }), (opened) =>
      Effect.sync(() => opened.destroy()),
    )
    const silence = `it did not answer the handshake within ${HANDSHAKE_SECONDS} seconds`
    const error = yield* firstToEnd(
      Effect.promise(() => handshake),
      Effect.delay(Effect.succeed(silence), 1000 * HANDSHAKE_SECONDS),
    )
    // `error` is undefined if the handshake succeeded in time.
    const objection = error ?? objectionTo(socket)
    return objection === undefined ? socket : yield* failureOf(objection)
  })

const peerOf = ({ remoteAddress = "an unknown address", remotePort = 0 }: Socket): string =>
  showAddress({ host: remoteAddress, port: remotePort })

/**
 * Listens until the scope closes, and gives the address that was bound. `serve` runs for each peer that knows the key,
 * and the peer's connection closes when `serve` ends. Every refusal goes to `warn`.
 */
export const listen = (
  address: Address,
  key: Redacted.Redacted<Buffer>,
  warn: Warn,
  serve: (socket: Tls.TLSSocket, peer: string) => Effect.Effect<void>,
): Effect.Effect<Address, ClusterError, Scope.Scope> =>
  Effect.gen(function* () {
    const fork = yield* FiberSet.makeRuntime<never, void, never>()
    /**
     * The connections that are in their handshake, oldest first. Node gives a plain socket before the handshake and a
     * TLS socket after it, and only the peer's address tells which belong together.
     */
    const handshakes = new Map<string, Socket>()
    let clients = 0

    const refuse = (socket: Socket, peer: string, why: string): void => {
      handshakes.delete(peer)
      socket.destroy()
      fork(warn(`refused ${peer}; ${why}`))
    }

    const onConnection = (socket: Socket): void => {
      const peer = peerOf(socket)
      // If there are too many handshakes, the oldest is dropped, so that peers which connect and say nothing cannot
      // keep a client out.
      for (const [oldest, itsSocket] of handshakes)
        if (handshakes.size >= MAX_HANDSHAKES) refuse(itsSocket, oldest, "too many handshakes are under way")
      handshakes.set(peer, socket)
      const isPending = (): boolean => handshakes.get(peer) === socket
      const expire = Effect.sync(() => {
        if (isPending())
          refuse(socket, peer, `it did not finish the handshake in ${HANDSHAKE_SECONDS} seconds`)
      })
      const deadline = fork(Effect.interruptible(Effect.delay(expire, 1000 * HANDSHAKE_SECONDS)))
      socket.once("close", () => {
        if (isPending()) handshakes.delete(peer)
        fork(Fiber.interruptFork(deadline))
      })
    }

    const onFailedHandshake = (error: Error, socket: Tls.TLSSocket): void => {
      // A peer that only connects and hangs up, as a health check does, is not worth a warning.
      if (reasonOf(error) === "ECONNRESET") socket.destroy()
      else refuse(socket, peerOf(socket), failureOf(error).message)
    }

    const onHandshake = (socket: Tls.TLSSocket): void => {
      const peer = peerOf(socket)
      handshakes.delete(peer)
      // An `error` event with no listener would crash the process. `serve` learns of errors by reading the socket.
      socket.on("error", () => {})
      const objection =
        clients >= MAX_CLIENTS ? `there are ${MAX_CLIENTS} clients already` : objectionTo(socket)
      if (objection !== undefined) return refuse(socket, peer, objection)
      clients++
      fork(Effect.interruptible(serve(socket, peer))).addObserver(() => {
        clients--
        socket.destroy()
      })
    }

    const cantListen = (error: unknown): ClusterError =>
      new ClusterError({
        reason: "CantListen",
        message: `can't listen on ${showAddress(address)}; ${strerror(reasonOf(error))}`,
      })
    const create = (): Tls.Server => {
      requirePreSharedKeys()
      return Tls.createServer(
        { ...SETTINGS, pskCallback: () => Redacted.value(key), noDelay: true },
        onHandshake,
      )
        .on("connection", onConnection)
        .on("tlsClientError", onFailedHandshake)
    }
    const server = yield* Effect.acquireRelease(Effect.try({ try: create, catch: cantListen }), (created) =>
      Effect.sync(() => {
        created.close()
        for (const socket of handshakes.values()) socket.destroy()
      }),
    )
    yield* Effect.tryPromise({
      try: () => once(server.listen(address.port, address.host), "listening"),
      catch: cantListen,
    })
    server.on("error", (error) => fork(warn(`can't accept a connection; ${strerror(reasonOf(error))}`)))
    // If port 0 was asked for, the system has chosen one.
    const bound = server.address()
    return {
      host: address.host,
      port: typeof bound === "object" && bound !== null ? bound.port : address.port,
    }
  })
