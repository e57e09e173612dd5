// Servers, clients and relays in this process, on loopback, for the tests of a fixed list of servers.
import { generateKeyPairSync, sign, X509Certificate } from "node:crypto"
import { once } from "node:events"
import * as Net from "node:net"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import { keyOf } from "../../../src/node/cluster/tls.js"
import * as NodeParallel from "../../../src/node/NodeParallel.js"
import { Pool } from "../../../src/parallel/pool.js"

export const host = "127.0.0.1"
export const secret = Redacted.make("open sesame")
export const key = await Effect.runPromise(keyOf(secret))

export const startServer = (port = 0) => NodeParallel.serve({ host, port, secret })

export const poolOf = (
  servers: ReadonlyArray<NodeParallel.Address>,
  options: Partial<NodeParallel.ClusterOptions> = {},
) => Effect.map(Layer.build(NodeParallel.layerCluster({ servers, secret, ...options })), Context.get(Pool))

/** Has a server of Node's listen until the scope closes, which also closes its connections. */
export const listening = (server: Net.Server) =>
  Effect.gen(function* () {
    const sockets: Array<Net.Socket> = []
    server.on("connection", (socket) => sockets.push(socket.on("error", () => {})))
    yield* Effect.addFinalizer(() =>
      Effect.sync(() => (server.close(), sockets.forEach((each) => each.destroy()))),
    )
    yield* Effect.promise(() => once(server.listen(0, host), "listening"))
    return { host, port: (server.address() as Net.AddressInfo).port }
  })

/** A plain connection, which discards what it is sent. */
export const plainPeer = (address: NodeParallel.Address) =>
  Effect.acquireRelease(
    Effect.promise(async () => {
      const socket = Net.connect(address).on("error", () => {})
      await once(socket.resume(), "connect")
      return socket
    }),
    (socket) => Effect.sync(() => socket.destroy()),
  )

/**
 * Stands between clients and the server at `state.target`, and keeps what passes. While `state.isHolding`, what
 * clients send waits in `state.held` until `release` lets some through. With no target, it hangs up on every client.
 */
export const relayTo = (target?: NodeParallel.Address) =>
  Effect.gen(function* () {
    const state = {
      target,
      connections: 0,
      isHolding: false,
      held: Buffer.alloc(0),
      seen: [] as Array<Buffer>,
      down: 0,
    }
    let far: Net.Socket | undefined
    const server = Net.createServer((near) => {
      if (state.target === undefined) return near.destroy()
      state.connections++
      const socket = (far = Net.connect(state.target).on("error", () => {}))
      socket.on("data", (bytes) => (state.down++, state.seen.push(bytes))).pipe(near)
      socket.on("close", () => near.destroy())
      near.on("close", () => socket.destroy())
      return near.on("data", (bytes) => {
        state.seen.push(bytes)
        if (state.isHolding) state.held = Buffer.concat([state.held, bytes])
        else socket.write(bytes)
      })
    })
    const release = (count: number) => {
      far!.write(state.held.subarray(0, count))
      state.held = state.held.subarray(count)
    }
    return { address: yield* listening(server), state, release }
  })

/** A new key, and the smallest X.509 certificate for it. */
export const selfSigned = () => {
  const { privateKey, publicKey } = generateKeyPairSync("ed25519")
  const der = (tag: number, ...parts: Array<Buffer>) => {
    const body = Buffer.concat(parts)
    return Buffer.concat([Buffer.of(tag, ...(body.length < 128 ? [] : [0x81]), body.length), body])
  }
  const sequence = (...parts: Array<Buffer>) => der(0x30, ...parts)
  const ed25519 = sequence(der(6, Buffer.of(43, 101, 112)))
  const [serial, name, time] = [der(2, Buffer.of(1)), sequence(), der(0x17, Buffer.from("200101000000Z"))]
  const spki = publicKey.export({ type: "spki", format: "der" })
  const signed = sequence(serial, ed25519, name, sequence(time, time), name, spki)
  const certificate = sequence(signed, ed25519, der(3, Buffer.of(0), sign(null, signed, privateKey)))
  return {
    key: privateKey.export({ type: "pkcs8", format: "pem" }),
    cert: new X509Certificate(certificate).toString(),
  }
}
