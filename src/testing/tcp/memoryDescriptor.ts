// An in-memory socket that behaves as Linux's do on loopback.
import * as Effect from "effect/Effect"
import type { Code, Descriptor } from "../../tcp/network.js"
import { Condition } from "../../tcp/condition.js"
import type { Address } from "../../tcp/sockets.js"
import { Pipe } from "./memoryPipe.js"

/** What a socket asks of the network that it is on. */
export interface Switchboard {
  readonly bufferSize: number
  register(descriptor: MemoryDescriptor): number
  unregister(descriptor: MemoryDescriptor): void
  /** Claims the socket's address for listening, if it is free. */
  claim(descriptor: MemoryDescriptor): boolean
  /** Finds the listener and has it `admit` the socket. No answer leaves the socket connecting. */
  dial(descriptor: MemoryDescriptor, target: Address): "connected" | "connecting" | Code
}

interface Link {
  readonly other: MemoryDescriptor
  readonly input: Pipe
  readonly output: Pipe
}

export class MemoryDescriptor implements Descriptor {
  fd: number
  state: Descriptor["state"] = "idle"
  local: Address | undefined
  peer: Address | undefined
  target: Address | undefined
  holders = 0
  readonly v6only: boolean
  // A new listener is told at once, since what it waits for may have happened already.
  readonly readable: Condition = new Condition((isAwaited) => isAwaited && this.notify())
  readonly writable: Condition = new Condition((isAwaited) => isAwaited && this.notify())
  private readonly switchboard: Switchboard
  private readonly pending: Array<MemoryDescriptor> = []
  /** Callers that found the queue full, and are still connecting. */
  private readonly turnedAway = new Set<MemoryDescriptor>()
  private backlog = 0
  private link: Link | undefined
  private wasReset = false

  constructor(switchboard: Switchboard, local?: Address, v6only = false) {
    this.switchboard = switchboard
    this.local = local
    this.v6only = v6only
    this.fd = switchboard.register(this)
  }

  /** There are no packets for these options to act on. */
  configure(): void {}

  listen(backlog: number): Code | undefined {
    if (this.state !== "idle" && this.state !== "listening") return "EINVAL"
    if (this.state === "idle" && !this.switchboard.claim(this)) return "EADDRINUSE"
    this.state = "listening"
    this.backlog = backlog
    return undefined
  }

  seekCaller(): boolean {
    return this.pending.length > 0
  }

  accept(): Descriptor | undefined {
    const accepted = this.pending.shift()
    this.recall()
    return accepted
  }

  /** Queues the other end of a connection from `caller`. If the queue is full, the caller has to wait. */
  admit(caller: MemoryDescriptor, local: Address, peer: Address): boolean {
    if (this.isFull) {
      this.turnedAway.add(caller)
      return false
    }
    const accepted = new MemoryDescriptor(this.switchboard, local)
    const input = new Pipe(this.switchboard.bufferSize)
    const output = new Pipe(this.switchboard.bufferSize)
    accepted.state = "connected"
    accepted.peer = peer
    accepted.link = { other: caller, input, output }
    caller.link = { other: accepted, input: output, output: input }
    this.pending.push(accepted)
    this.notify()
    return true
  }

  connect(target: Address): void {
    this.target = target
    this.state = this.switchboard.dial(this, target)
    this.notify()
  }

  allocate(size: number): ArrayBuffer {
    return new ArrayBuffer(size)
  }

  read(into: Uint8Array, offset: number, length: number): number | "end" | "reset" | "local" {
    if (this.link === undefined) return "local"
    const { input, other } = this.link
    if (input.isEmpty) return input.ended ? "end" : this.wasReset ? "reset" : 0
    other.notify()
    return input.read(into.subarray(offset, offset + length))
  }

  write(from: Uint8Array, offset: number, length: number): number | "reset" | "local" {
    if (this.link === undefined) return "local"
    const { output, other } = this.link
    if (this.wasReset || output.ended) return "reset"
    const count = output.write(from.subarray(offset, offset + length))
    // A closed peer answers with a reset, which only the next write sees.
    if (other.state === "closed") this.sufferReset()
    else if (count > 0) other.notify()
    return count
  }

  shutdown(): Effect.Effect<void> {
    return Effect.sync(() => {
      if (this.link === undefined) return
      this.link.output.ended = true
      this.link.other.notify()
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
  private recall(): void {
    for (const caller of this.turnedAway) {
      if (this.isFull) return
      this.turnedAway.delete(caller)
      if (caller.state === "connecting" && caller.target !== undefined) caller.connect(caller.target)
    }
  }

  private sufferReset(): void {
    this.wasReset = true
    this.link?.input.cutOff()
  }

  private release(reset: boolean): void {
    if (this.state === "closed") return
    for (const unaccepted of this.pending.splice(0)) unaccepted.release(true)
    if (this.link !== undefined) {
      const { input, output, other } = this.link
      // Closing with input unread is a reset too.
      if (reset || !input.isEmpty) other.sufferReset()
      else output.ended = true
      other.notify()
    }
    this.switchboard.unregister(this)
    this.link = undefined
    this.fd = -1
    this.state = "closed"
    this.recall()
    this.notify()
  }

  /** Later, since a listener reads or writes at once, and the caller is in the middle of doing so. */
  private notify(): void {
    void Promise.resolve().then(() => {
      this.readable.notify()
      this.writable.notify()
    })
  }
}
