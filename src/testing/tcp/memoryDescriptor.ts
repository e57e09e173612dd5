/** An in-memory socket that behaves as Linux's do on loopback. */
import * as Effect from "effect/Effect"
import type { Code, Descriptor } from "../../tcp/network.js"
import { Condition } from "../../tcp/condition.js"
import type { Address } from "../../tcp/sockets.js"
import { Pipe } from "./memoryPipe.js"

/** What a socket asks of the network that it is on. */
export interface Router {
  readonly bufferSize: number
  register(descriptor: MemoryDescriptor): number
  unregister(descriptor: MemoryDescriptor): void
  /** Claims the socket's address for listening, if it is free. */
  claim(descriptor: MemoryDescriptor): boolean
  /** Finds the listener and has it `admit` the socket. No answer leaves the socket connecting. */
  dial(descriptor: MemoryDescriptor, target: Address): "connected" | "connecting" | Code
}

/** The two directions of a connection, seen from one end. */
interface Link {
  readonly other: MemoryDescriptor
  readonly input: Pipe
  readonly output: Pipe
}

/** One end of a connection, or a listener, or a socket that is not yet either. */
export class MemoryDescriptor implements Descriptor {
  fd: number
  state: Descriptor["state"] = "idle"
  local: Address | undefined
  peer: Address | undefined
  target: Address | undefined
  holders = 0
  readonly v6only: boolean
  // A fiber that starts to wait is notified straight away, since what it waits for may have happened already.
  readonly readable: Condition = new Condition((isAwaited) => isAwaited && this.wake())
  readonly writable: Condition = new Condition((isAwaited) => isAwaited && this.wake())
  private readonly router: Router
  private readonly pending: Array<MemoryDescriptor> = []
  /** Callers that found the queue full, and are still connecting. */
  private readonly turnedAway = new Set<MemoryDescriptor>()
  private backlog = 0
  private link: Link | undefined
  private wasReset = false

  constructor(router: Router, local?: Address, v6only = false) {
    this.router = router
    this.local = local
    this.v6only = v6only
    this.fd = router.register(this)
  }

  share(): number {
    return this.fd
  }

  /** Does nothing, as there are no packets for these options to act on. */
  configure(): void {}

  listen(backlog: number): Code | undefined {
    if (this.state !== "idle" && this.state !== "listening") return "EINVAL"
    if (this.state === "idle" && !this.router.claim(this)) return "EADDRINUSE"
    this.state = "listening"
    this.backlog = backlog
    return undefined
  }

  seekCaller(): boolean {
    return this.pending.length > 0
  }

  accept(): Descriptor | undefined {
    const accepted = this.pending.shift()
    this.redialWaitingCallers()
    return accepted
  }

  /** Queues the other end of a connection from `caller`. If the queue is full, the caller has to wait. */
  admit(caller: MemoryDescriptor, local: Address, peer: Address): boolean {
    if (this.isFull) {
      this.turnedAway.add(caller)
      return false
    }
    const accepted = new MemoryDescriptor(this.router, local)
    const input = new Pipe(this.router.bufferSize)
    const output = new Pipe(this.router.bufferSize)
    accepted.state = "connected"
    accepted.peer = peer
    accepted.link = { other: caller, input, output }
    caller.link = { other: accepted, input: output, output: input }
    this.pending.push(accepted)
    this.wake()
    return true
  }

  connect(target: Address): void {
    this.target = target
    this.state = this.router.dial(this, target)
    this.wake()
  }

  allocate(size: number): ArrayBuffer {
    return new ArrayBuffer(size)
  }

  read(into: Uint8Array, offset: number, length: number): number | "end" | "reset" | "local" {
    if (this.link === undefined) return "local"
    const { input, other } = this.link
    if (input.isEmpty) return input.ended ? "end" : this.wasReset ? "reset" : 0
    other.wake()
    return input.read(into.subarray(offset, offset + length))
  }

  write(from: Uint8Array, offset: number, length: number): number | "reset" | "local" {
    if (this.link === undefined) return "local"
    const { output, other } = this.link
    if (this.wasReset || output.ended) return "reset"
    const count = output.write(from.subarray(offset, offset + length))
    // A closed peer answers with a reset, which only the next write sees.
    if (other.state === "closed") this.receiveReset()
    else if (count > 0) other.wake()
    return count
  }

  shutdown(): Effect.Effect<void> {
    return Effect.sync(() => {
      if (this.link === undefined) return
      this.link.output.ended = true
      this.link.other.wake()
    })
  }

  close(reset: boolean): Effect.Effect<void> {
    return Effect.sync(() => this.release(reset))
  }

  /** Linux queues one more than the backlog. */
  private get isFull(): boolean {
    return this.state === "listening" && this.pending.length > this.backlog
  }

  /** Has waiting callers try again, as a kernel does every second or so. */
  private redialWaitingCallers(): void {
    for (const caller of this.turnedAway) {
      if (this.isFull) return
      this.turnedAway.delete(caller)
      if (caller.state === "connecting" && caller.target !== undefined) caller.connect(caller.target)
    }
  }

  private receiveReset(): void {
    this.wasReset = true
    this.link?.input.cutOff()
  }

  private release(reset: boolean): void {
    if (this.state === "closed") return
    for (const unaccepted of this.pending.splice(0)) unaccepted.release(true)
    if (this.link !== undefined) {
      const { input, output, other } = this.link
      // Closing with input unread is a reset too.
      if (reset || !input.isEmpty) other.receiveReset()
      else output.ended = true
      other.wake()
    }
    this.router.unregister(this)
    this.link = undefined
    this.fd = -1
    this.state = "closed"
    this.redialWaitingCallers()
    this.wake()
  }

  /** Wakes waiting calls in a microtask. A woken call reads or writes at once, which must not happen inside this one. */
  private wake(): void {
    void Promise.resolve().then(() => {
      this.readable.notify()
      this.writable.notify()
    })
  }
}
