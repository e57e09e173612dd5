/** A new socket, which `bind` and `listen` turn into a server, or `connect` into a client. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Limits } from "../services/Limits.js"
import { checkRange, invalid } from "./arguments.js"
import { atomically } from "../effectInternals/atomically.js"
import { makeClient } from "./client.js"
import { commonMethods } from "./common.js"
import { defaultOptions, Endpoint } from "./endpoint.js"
import {
  AddressInUse,
  type Closed,
  ConnectionRefused,
  HostNotFound,
  InvalidArgument,
  SocketError,
  Spent,
  Timeout,
  Unsupported,
} from "./errors.js"
import { makeLock } from "../scheduler/lock.js"
import { type Code, type Host, mappedPrefix, type Network, wildcard } from "./network.js"
import { makeServer } from "./server.js"
import type { Address, Family, Master } from "./sockets.js"
import { Timer } from "./timer.js"

const DEFAULT_BACKLOG = 1024

const isSame = (a: Address, b: Address | undefined): boolean => a.address === b?.address && a.port === b.port

const bindError = (code: Code, { address, port }: Address) =>
  code === "EADDRINUSE" ? new AddressInUse({ address, port }) : new SocketError({ code })

const connectError = (code: Code, { address, port }: Address) => {
  if (code === "ETIMEDOUT") return new Timeout()
  // A reset while connecting means that the listener's queue is full, which is a refusal too.
  const refused = code === "ECONNREFUSED" || code === "ECONNRESET"
  return refused ? new ConnectionRefused({ address, port }) : new SocketError({ code })
}

const masterOf = (endpoint: Endpoint): Master => {
  const { network } = endpoint
  let became: Spent["became"] | undefined
  /** Where `bind` put the socket. */
  let bound: Address | undefined

  const guard = <A, E>(operation: () => Effect.Effect<A, E>): Effect.Effect<A, E | Closed | Spent> =>
    endpoint.whenOpen<A, E | Spent, never>(() =>
      became === undefined ? operation() : Effect.fail(new Spent({ became })),
    )
  /** Runs the step that makes the server or client. It comes last in its call, so an interruption cannot lose them. */
  const spend = <A, E>(operation: () => Effect.Effect<A, E>): Effect.Effect<A, E | Closed | Spent> =>
    atomically(() => (endpoint.closed || became !== undefined ? guard(operation) : operation()))
  const usable = guard(() => Effect.void)
  const exclusively = makeLock()

  /** Asks the resolver. That can take many seconds, so closing the socket ends the wait with an empty answer. */
  const lookUp = Effect.fnUntraced(function* (host: string) {
    const answer = yield* Deferred.make<ReadonlyArray<Host>, HostNotFound>()
    yield* guard(() => {
      endpoint.onClose = () => Deferred.unsafeDone(answer, Effect.succeed([]))
      return network.resolve(host, (result) => Deferred.unsafeDone(answer, result))
    })
    return yield* Effect.zipLeft(Deferred.await(answer), usable)
  })

  /** The host's addresses that this socket can use. There is at least one. */
  const resolve = Effect.fnUntraced(function* (host: string, port: number) {
    if (typeof host !== "string") return yield* invalid("a host", "a string", host)
    const feature = network.missing?.()
    if (feature !== undefined) return yield* new Unsupported({ feature })
    const v6only = endpoint.options["ipv6-v6only"]
    const suits = ({ address, family }: Host) =>
      family === (endpoint.family ?? family) && !(v6only && address.startsWith(mappedPrefix))
    const hosts = yield* lookUp(host)
    const [first, ...rest] = hosts.filter(suits).map((found) => ({ ...found, port }))
    if (first === undefined) return yield* new HostNotFound({ host, code: "EAI_ADDRFAMILY" })
    return [first, ...rest] as const
  })

  const bindTo = (address: Address): Code | undefined => {
    const descriptor = network.bind(address, endpoint.options["ipv6-v6only"])
    if (typeof descriptor === "string") return descriptor
    endpoint.hold(descriptor)
    endpoint.family = address.family
    bound = descriptor.local
    return undefined
  }

  const bindFirst = ([first, ...rest]: readonly [Address, ...Array<Address>]) => {
    let address = first
    let fault = bindTo(address)
    for (const next of rest) if (fault !== undefined) fault = bindTo((address = next))
    return fault === undefined ? Effect.void : Effect.fail(bindError(fault, address))
  }

  const bind = Effect.fnUntraced(function* (host: string, port: number) {
    yield* usable
    yield* checkRange("a port", port, 0, 65535)
    const addresses = yield* resolve(host === "*" ? wildcard(endpoint.family ?? "inet").address : host, port)
    yield* guard<void, AddressInUse | SocketError | InvalidArgument>(() =>
      endpoint.descriptor === undefined
        ? bindFirst(addresses)
        : Effect.fail(new InvalidArgument({ message: "the socket is already bound" })),
    )
  }, exclusively)

  const startListening = (backlog: number): ReturnType<Master["listen"]> => {
    const { descriptor } = endpoint
    if (descriptor?.local === undefined)
      return Effect.fail(new InvalidArgument({ message: "listen needs bind first" }))
    const fault = descriptor.listen(backlog)
    if (fault !== undefined) return Effect.fail(bindError(fault, descriptor.local))
    became = "server"
    return Effect.succeed(makeServer(endpoint, backlog))
  }

  const listen: Master["listen"] = (backlog = DEFAULT_BACKLOG) =>
    exclusively(usable).pipe(
      Effect.zipRight(checkRange("a backlog", backlog, 0, 2 ** 31 - 1)),
      Effect.zipRight(spend(() => startListening(Math.max(backlog, 1)))),
    )

  /** A descriptor gets one attempt to connect, so a bound master binds a new one to the same address. */
  const abandonAttempt = Effect.uninterruptible(
    guard(() => endpoint.hold(undefined)?.close(false) ?? Effect.void).pipe(
      Effect.zipRight(guard(() => Effect.succeed(bound && bindTo(bound)))),
    ),
  )

  /** Where the descriptor is connected or connecting to. */
  const currentTarget = () => endpoint.descriptor?.target ?? endpoint.descriptor?.peer

  const startAttempt = (target: Address) =>
    guard(() => {
      const fault = endpoint.descriptor === undefined && bound !== undefined ? bindTo(bound) : undefined
      if (fault !== undefined) return Effect.fail(new SocketError({ code: fault }))
      const descriptor = endpoint.descriptor ?? network.open()
      if (descriptor.state === "idle") descriptor.connect(target)
      endpoint.hold(descriptor)
      return Effect.succeed(descriptor)
    })

  /** Tries one address. Gives undefined if it connected, and otherwise the system's error code. */
  const connectTo = Effect.fnUntraced(function* (target: Address, timer: Timer) {
    if (currentTarget() !== undefined && !isSame(target, currentTarget())) yield* abandonAttempt
    const descriptor = yield* startAttempt(target)
    const settled = () => endpoint.descriptor !== descriptor || descriptor.state !== "connecting"
    const inTime = yield* Effect.suspend(() =>
      settled() ? Effect.succeed(true) : timer.wait(descriptor.writable, settled),
    )
    // The system may have made the connection without the event loop having reported it yet.
    if (!inTime) yield* network.turn
    yield* usable
    const { state } = descriptor
    if (endpoint.descriptor !== descriptor || state === "closed") return "EBADF"
    if (state === "connected") return undefined
    if (state === "connecting") return "ETIMEDOUT"
    if (state === "idle" || state === "listening") return "EISCONN"
    yield* abandonAttempt
    return state
  })

  /** Tries the host's addresses in turn, from the one that an earlier call left under way. Gives the descriptor. */
  const connectToHost = Effect.fnUntraced(function* (host: string, port: number) {
    yield* usable
    yield* checkRange("a port", port, 1, 65535)
    const timer = new Timer(endpoint.timeouts)
    const addresses = yield* resolve(host, port)
    const resumed = addresses.findIndex((address) => isSame(address, currentTarget()))
    let failure: ConnectionRefused | Timeout | SocketError = new Timeout()
    for (const target of addresses.slice(Math.max(resumed, 0))) {
      const fault = yield* connectTo(target, timer)
      if (fault === undefined) return endpoint.descriptor
      failure = connectError(fault, target)
      if (timer.immediate || !(yield* timer.running)) break
    }
    return yield* failure
  }, exclusively)

  const connect: Master["connect"] = (host, port) =>
    Effect.flatMap(Effect.all([connectToHost(host, port), Limits]), ([descriptor, { inputSize }]) =>
      spend(() => {
        // Another call may have changed the descriptor meanwhile.
        if (endpoint.descriptor !== descriptor || descriptor?.state !== "connected")
          return connect(host, port)
        became = "client"
        endpoint.applyOptions()
        return Effect.succeed(makeClient(endpoint, inputSize))
      }),
    )

  return {
    _tag: "Master",
    ...commonMethods(endpoint, { guard, admit: () => undefined }),
    bind,
    listen,
    connect,
  }
}

/** A master on a network, which closes with the scope. */
export const makeMaster = (network: Network, family?: Family): Effect.Effect<Master, never, Scope.Scope> =>
  Effect.map(
    Endpoint.make({ network, family, options: { ...defaultOptions, "ipv6-v6only": family === "inet6" } }),
    masterOf,
  )
