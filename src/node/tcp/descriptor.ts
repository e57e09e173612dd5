/**
 * A socket of the operating system.
 *
 * Bytes move by `readSync` and `writeSync` on its non-blocking descriptor. Node's streams will not do, because they read
 * ahead, take a reset that follows data for a clean end, and cannot take a write back at a timeout. Node is used only
 * to connect, to report that the socket is readable, and to close.
 */
import { readSync, writeSync } from "node:fs"
import type * as net from "node:net"
import * as Effect from "effect/Effect"
import type { Code, Descriptor } from "../../tcp/network.js"
import { Condition } from "../../tcp/condition.js"
import type { Address } from "../../tcp/sockets.js"
import { addressOf, codeOf, type Handle, handleOf, onReadable, socketAround } from "./handles.js"
import { Listener } from "./listener.js"
import { keepRetrying } from "./retries.js"

/** How long a connection is idle before it is probed. Node needs a value, and this is the usual system default. */
const KEEPALIVE_IDLE_SECONDS = 7200

/** The open sockets by number. Two handles on one descriptor would close it twice, so all layers share this table. */
const open = new Map<number, NodeDescriptor>()

/** The socket that this process already has for a descriptor number, if any. */
export const findDescriptor = (fd: number): Descriptor | undefined => open.get(fd)

/** A `Descriptor` over one of Node's TCP handles. */
export class NodeDescriptor implements Descriptor {
  fd = -1
  state: Descriptor["state"] = "idle"
  local: Address | undefined
  peer: Address | undefined
  target: Address | undefined
  holders = 0
  readonly readable: Condition = new Condition((isAwaited) => this.watch(isAwaited))
  readonly writable: Condition = new Condition((isAwaited) => this.poll(isAwaited))
  private handle: Handle | undefined
  private socket: net.Socket | undefined
  private listener: Listener | undefined
  private watching = false
  private isShared = false
  private stopPolling: (() => void) | undefined
  /** The kernel reports a reset once, and afterwards reads as if at a clean end. */
  private wasReset = false
  private shuttingDown: Promise<void> | undefined
  private closing: Promise<void> | undefined

  constructor(handle?: Handle) {
    if (handle !== undefined) this.attach(handle)
  }

  share(): number {
    this.isShared = true
    return this.fd
  }

  configure(keepalive: boolean, nodelay: boolean): void {
    this.handle?.setKeepAlive(keepalive, KEEPALIVE_IDLE_SECONDS)
    this.handle?.setNoDelay(nodelay)
  }

  listen(backlog: number): Code | undefined {
    const { handle } = this
    if (handle === undefined || (this.state !== "idle" && this.state !== "listening")) return "EINVAL"
    this.listener ??= new Listener(handle, () => this.readable.notify())
    const fault = this.listener.listen(backlog)
    if (fault === undefined) this.state = "listening"
    return fault
  }

  seekCaller(): boolean {
    this.keepNonBlocking()
    return this.state === "listening" && this.listener?.seek() === true
  }

  accept(): NodeDescriptor | Code | undefined {
    const arrival = this.listener?.take()
    return typeof arrival === "object" ? new NodeDescriptor(arrival).established() : arrival
  }

  connect(target: Address): void {
    this.state = "connecting"
    this.target = target
    const socket = this.wrapped().connect({ host: target.address, port: target.port })
    const handle = handleOf(socket)
    this.handle = handle
    socket.once("connect", () => {
      if (handle === undefined || this.state !== "connecting") return
      this.attach(handle)
      this.established().writable.notify()
    })
  }

  allocate(size: number): ArrayBuffer {
    return Buffer.allocUnsafeSlow(size).buffer
  }

  read(into: Uint8Array, offset: number, length: number): number | "end" | "reset" | "local" {
    if (this.fd < 0) return "local"
    this.keepNonBlocking()
    try {
      return readSync(this.fd, into, offset, length, null) || (this.wasReset ? "reset" : "end")
    } catch (error) {
      if (codeOf(error) === "EAGAIN") return 0
      this.wasReset = true
      return "reset"
    }
  }

  write(from: Uint8Array, offset: number, length: number): number | "reset" | "local" {
    if (this.fd < 0) return "local"
    this.keepNonBlocking()
    try {
      return writeSync(this.fd, from, offset, length)
    } catch (error) {
      const code = codeOf(error)
      if (code === "EAGAIN") return 0
      // EPIPE is a reset that came after the peer's clean end, which spoils nothing that the peer sent.
      if (code !== "EPIPE") this.wasReset = true
      return "reset"
    }
  }

  shutdown(): Effect.Effect<void> {
    return Effect.promise(
      () => this.closing ?? (this.shuttingDown ??= new Promise((done) => this.wrapped().end(() => done()))),
    )
  }

  close(reset: boolean): Effect.Effect<void> {
    return Effect.promise(() => this.release(reset))
  }

  /**
   * Processes that share a socket share its mode, and Node makes a socket blocking when it gives it to a child as a
   * standard stream. A blocking read or write would freeze the event loop, so the mode is set again before each.
   */
  private keepNonBlocking(): void {
    if (this.isShared) this.handle?.setBlocking(false)
  }

  private attach(handle: Handle): void {
    this.handle = handle
    this.fd = handle.fd
    this.local = addressOf(handle, "getsockname")
    this.peer = addressOf(handle, "getpeername") ?? this.target
    if (this.peer !== undefined) this.established()
    open.set(this.fd, this)
  }

  /** A connection that was reset on arrival has no peer's address, but is a connection all the same. */
  private established(): this {
    this.state = "connected"
    return this
  }

  private detach(state: "closed" | Code): void {
    if (this.watching) this.handle?.readStop()
    this.listener?.stop()
    if (open.get(this.fd) === this) open.delete(this.fd)
    this.fd = -1
    this.handle = undefined
    this.state = state
    this.readable.notify()
    this.writable.notify()
  }

  /** A `net.Socket` around the handle, which owns it from then on. Node closes the handle before it reports an error. */
  private wrapped(): net.Socket {
    if (this.socket === undefined) {
      this.socket = socketAround(this.handle).on("error", (error) => {
        if (this.state !== "closed") this.detach(codeOf(error))
      })
      // The new socket has stopped the handle from reporting that it is readable, so watching starts again.
      this.watching = false
      this.watch(this.readable.isAwaited)
    }
    return this.socket
  }

  /**
   * Has Node report when the socket is readable. The watch stays on between receives, and stops only when a report
   * comes that nobody is waiting for. That saves two system calls for each reply in a dialogue.
   */
  private watch(isAwaited: boolean): void {
    const { handle } = this
    if (!isAwaited || this.watching || handle === undefined || this.state !== "connected") return
    onReadable(handle, () => {
      if (this.readable.isAwaited) return this.readable.notify()
      this.watching = false
      handle.readStop()
    })
    this.watching = true
    handle.readStart()
  }

  /** Node cannot report that a socket has room to write, so a blocked send is woken by a timer. */
  private poll(isAwaited: boolean): void {
    this.stopPolling?.()
    const blocked = isAwaited && this.state === "connected"
    this.stopPolling = blocked ? keepRetrying(() => this.writable.notify()) : undefined
  }

  private release(reset: boolean): Promise<void> {
    this.closing ??= this.dispose(reset && this.state === "connected")
    return this.closing
  }

  private async dispose(reset: boolean): Promise<void> {
    const { handle } = this
    const socket = reset ? this.wrapped() : this.socket
    const unaccepted = this.accept()
    this.detach("closed")
    // libuv refuses a reset during a shutdown, and Node then never closes the handle.
    if (this.shuttingDown !== undefined) await this.shuttingDown
    const closed = new Promise<void>((done) => {
      if (handle === undefined || socket?.destroyed) done()
      else if (socket === undefined) handle.close(done)
      else (reset ? socket.resetAndDestroy() : socket.destroy()).once("close", () => done())
    })
    await Promise.all([closed, typeof unaccepted === "object" ? unaccepted.release(true) : undefined])
  }
}
