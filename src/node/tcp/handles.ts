/**
 * Every undocumented part of `node:net` that `NodeTcp` relies on.
 *
 * The tests of this file hold each part to its behaviour, so a Node release that changes one fails there.
 */
import * as net from "node:net"
import { getSystemErrorName } from "node:util"
import type { Code } from "../../tcp/network.js"
import type { Address } from "../../tcp/sockets.js"

/** libuv's TCP handle as Node wraps it. A numeric result is 0 or a negated errno. */
export interface Handle {
  readonly fd: number
  onconnection: (status: number, accepted: Handle) => void
  onread: () => void
  open(fd: number): number
  listen(backlog: number): number
  getsockname(into: Partial<net.AddressInfo>): number
  getpeername(into: Partial<net.AddressInfo>): number
  setKeepAlive(on: boolean, idleSeconds: number): number
  setNoDelay(on: boolean): number
  setBlocking(on: boolean): number
  useUserBuffer(buffer: Uint8Array): void
  readStart(): number
  readStop(): number
  close(done?: () => void): void
}

interface Internals {
  _createServerHandle(
    address?: string,
    port?: number,
    type?: 4 | 6,
    fd?: number,
    flags?: number,
  ): Handle | number
}

const internals = net as typeof net & Internals

const UV_TCP_IPV6ONLY = 1

/** libuv's names all start with E, but for UNKNOWN. */
const asCode = (name: string | undefined): Code => (name?.startsWith("E") ? `E${name.slice(1)}` : "EIO")

/** The system's code in an error that Node threw. */
export const codeOf = (error: unknown): Code =>
  asCode(error instanceof Error && "code" in error ? String(error.code) : undefined)

/** The system's code for a handle's negative result. */
export const codeOfStatus = (status: number): Code => asCode(getSystemErrorName(status))

/** The local or the remote address of a handle, if it has one. */
export const addressOf = (handle: Handle, side: "getsockname" | "getpeername"): Address | undefined => {
  const found: Partial<net.AddressInfo> = {}
  if (handle[side](found) !== 0 || found.address === undefined || found.port === undefined) return undefined
  return { address: found.address, port: found.port, family: found.family === "IPv6" ? "inet6" : "inet" }
}

/** A handle that is bound but neither listening nor connected, which the documented API cannot make. */
export const bindHandle = ({ address, port, family }: Address, v6only: boolean): Handle | Code => {
  const type = family === "inet" ? 4 : 6
  const handle = internals._createServerHandle(address, port, type, undefined, v6only ? UV_TCP_IPV6ONLY : 0)
  if (typeof handle === "number") return codeOfStatus(handle)
  // libuv keeps "address in use" back until the handle is next used.
  // Opening a handle on its own descriptor marks it readable, which `stopAccepting` needs.
  const status = handle.getsockname({}) || handle.open(handle.fd)
  if (status === 0) return handle
  handle.close()
  return codeOfStatus(status)
}

/** A handle for a socket that is already open. Closing the handle closes the descriptor. */
export const openHandle = (fd: number): Handle | Code => {
  const handle = internals._createServerHandle(undefined, undefined, undefined, fd)
  if (typeof handle === "number") return codeOfStatus(handle)
  // A Unix socket gets another kind of handle. It is left idle, as closing it would close the descriptor.
  return typeof handle.getsockname === "function" ? handle : "EAFNOSUPPORT"
}

/** A socket to connect, shut down or reset a handle with. It never reads. */
export const socketAround = (handle: Handle | undefined): net.Socket => {
  const options: net.SocketConstructorOpts & { handle: Handle | undefined; pauseOnCreate: true } = {
    handle,
    allowHalfOpen: true,
    pauseOnCreate: true,
  }
  return new net.Socket(options).pause()
}

/** The handle that `connect` gave a socket that had none. */
export const handleOf = (socket: net.Socket): Handle | undefined =>
  (socket as net.Socket & { _handle: Handle | null })._handle ?? undefined

const unbuffered = new WeakSet<Handle>()

/**
 * Makes `readStart` report that the socket is readable without reading from it, as libuv does when it is
 * given an empty buffer. Bytes, the end and a reset then all stay in the kernel for `readSync` to find.
 */
export const onReadable = (handle: Handle, listener: () => void): void => {
  handle.onread = listener
  if (unbuffered.has(handle)) return
  // Each call of this takes native memory until the handle closes.
  handle.useUserBuffer(new Uint8Array(0))
  unbuffered.add(handle)
}

/**
 * Leaves callers in the kernel's queue until the next `listen`. libuv has no call for this, but `readStop` stops its
 * watch on the socket, provided that a read was started first.
 */
export const stopAccepting = (handle: Handle): void => {
  handle.readStart()
  handle.readStop()
}

const probe = (): boolean | undefined => {
  try {
    const handle = internals._createServerHandle("127.0.0.1", 0, 4)
    // The system's refusal, as when descriptors have run out, says nothing of the runtime.
    if (typeof handle === "number") return undefined
    const usable = handle.fd >= 0 && typeof handle.useUserBuffer === "function"
    handle.close()
    return usable
  } catch {
    return false
  }
}

let probed: boolean | undefined

/** Whether the runtime has these handles, with descriptors. Bun has none, and those of Windows lack them. */
export const hasHandles = (): boolean => (probed ??= probe()) ?? true
