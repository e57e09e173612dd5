/** The state behind a master, a server or a client: its descriptor, options, timeouts, statistics and lifetime. */
import type * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { Closed } from "./errors.js"
import type { Descriptor, Network } from "./network.js"
import type { Family, Options, Timeouts } from "./sockets.js"
import { secondsOn } from "./timer.js"

/** The options of a new master. */
export const defaultOptions: Options = {
  keepalive: false,
  linger: Object.freeze({ on: false, timeout: 0 }),
  reuseaddr: true,
  "tcp-nodelay": false,
  "ipv6-v6only": false,
}

/** A socket yields after this many calls, since with a peer that is always ready it would never wait for anything. */
const CALLS_PER_TURN = 64

/** What a new endpoint starts from. An accepted client takes these from its server. */
export interface Origin {
  readonly network: Network
  /** Undefined until an address decides it. */
  readonly family: Family | undefined
  readonly options: Options
}

/** The state of one LuaSocket object. A master shares it with the server or client that it becomes. */
export class Endpoint {
  readonly network: Network
  family: Family | undefined
  options: Options
  descriptor: Descriptor | undefined
  timeouts: Timeouts = { block: -1, total: -1 }
  received = 0
  sent = 0
  /** The time, in seconds, at which the age was 0. */
  born: number
  closed = false
  /** Set by a client's sender. It waits up to so many seconds for the sends that are under way. */
  awaitSends: (seconds: number) => Effect.Effect<void> = () => Effect.void
  /** Runs when the socket closes. A master uses it to end a name's look-up, and a client to free its read buffer. */
  onClose: () => void = () => {}
  readonly clock: Clock.Clock
  /** The scope that the socket was made in, and the child of it that closes the socket. */
  private readonly owner: Scope.Scope
  private readonly own: Scope.CloseableScope
  private calls = 0

  private constructor(origin: Origin, clock: Clock.Clock, owner: Scope.Scope, own: Scope.CloseableScope) {
    this.network = origin.network
    this.family = origin.family
    this.options = origin.options
    this.clock = clock
    this.born = secondsOn(clock)
    this.owner = owner
    this.own = own
  }

  /** Makes an endpoint with a child scope of its own, so that an early close leaves no finalizer in a long-lived scope. */
  static make(origin: Origin): Effect.Effect<Endpoint, never, Scope.Scope> {
    return Effect.uninterruptible(
      Effect.gen(function* () {
        const owner = yield* Effect.scope
        const own = yield* Scope.fork(owner, ExecutionStrategy.sequential)
        const endpoint = new Endpoint(origin, yield* Effect.clock, owner, own)
        yield* Scope.addFinalizer(
          own,
          Effect.suspend(() => endpoint.release()),
        )
        return endpoint
      }),
    )
  }

  /** Marks the socket closed at once, and gives the effect that finishes closing it. Do not interrupt that effect. */
  close(): Effect.Effect<void> {
    this.closed = true
    return Scope.close(this.own, Exit.void)
  }

  /** Runs an operation unless the socket is closed. */
  whenOpen<A, E, R>(operation: () => Effect.Effect<A, E, R>): Effect.Effect<A, E | Closed, R> {
    return Effect.suspend<A, E | Closed, R>(() =>
      this.closed ? Effect.fail(new Closed({ reason: "local" })) : operation(),
    )
  }

  /** Counts a system call, and says whether others should have a turn first. */
  shouldYield(): boolean {
    return ++this.calls % CALLS_PER_TURN === 0
  }

  /** Passes the options that the operating system acts on to the descriptor. */
  applyOptions(): void {
    this.descriptor?.configure(this.options.keepalive, this.options["tcp-nodelay"])
  }

  /** Changes the descriptor and wakes the calls that wait on the old one. Gives the old one, still open. */
  hold(descriptor: Descriptor | undefined): Descriptor | undefined {
    const old = this.descriptor
    this.descriptor = descriptor
    if (descriptor !== undefined) descriptor.holders++
    this.applyOptions()
    if (old !== undefined) {
      old.holders--
      old.readable.notify()
      old.writable.notify()
    }
    return old
  }

  /** Changes the descriptor. The old one closes with the owning scope, unless somebody holds it by then. */
  replace(descriptor: Descriptor | undefined): Effect.Effect<void> {
    const old = this.hold(descriptor)
    if (old === undefined) return Effect.void
    return Scope.addFinalizer(
      this.owner,
      Effect.suspend(() => (old.holders === 0 ? old.close(false) : Effect.void)),
    )
  }

  private release(): Effect.Effect<void> {
    this.closed = true
    this.onClose()
    const { on, timeout } = this.options.linger
    const close = Effect.suspend(() => this.hold(undefined)?.close(on && timeout === 0) ?? Effect.void)
    return on && timeout > 0 ? Effect.zipRight(this.awaitSends(timeout), close) : close
  }
}
