// Holds Node to the undocumented behaviour that NodeTcp relies on.
import { once } from "node:events"
import { readSync } from "node:fs"
import { connect } from "node:net"
import { setTimeout } from "node:timers/promises"
import { expect, it, onTestFinished, vi } from "vitest"
import {
  addressOf,
  bindHandle,
  type Handle,
  handleOf,
  hasHandles,
  onReadable,
  openHandle,
  socketAround,
  stopAccepting,
} from "../../../src/node/tcp/handles.js"

const bound = (): { handle: Handle; port: number } => {
  const handle = bindHandle({ address: "127.0.0.1", port: 0, family: "inet" }, false)
  if (typeof handle === "string") throw new Error(handle)
  onTestFinished(() => handle.close())
  return { handle, port: addressOf(handle, "getsockname")?.port ?? 0 }
}

const listener = () => {
  const { handle, port } = bound()
  const accepted = new Promise<Handle>((resolve) => {
    handle.onconnection = (_, connection) => resolve(connection)
  })
  expect(handle.listen(1)).toBe(0)
  return { handle, port, accepted }
}

it("binds without listening, and reveals an address in use at once", () => {
  const { handle, port } = bound()
  expect([handle.fd > 2, port > 0, addressOf(handle, "getpeername")]).toEqual([true, true, undefined])
  expect(bindHandle({ address: "127.0.0.1", port: listener().port, family: "inet" }, false)).toBe(
    "EADDRINUSE",
  )
})

it("connects a bound handle, and keeps it", async () => {
  const server = listener()
  const { handle, port } = bound()
  const socket = socketAround(handle).connect({ host: "127.0.0.1", port: server.port })
  await once(socket, "connect")
  const accepted = await server.accepted
  expect(handleOf(socket)).toBe(handle)
  expect(addressOf(accepted, "getpeername")?.port).toBe(port)
  socket.destroy()
  accepted.close()
})

it("leaves callers in the kernel's queue from stopAccepting until the next listen", async () => {
  expect(hasHandles()).toBe(true)
  const { handle, port, accepted } = listener()
  stopAccepting(handle)
  const caller = connect(port, "127.0.0.1")
  await once(caller, "connect")
  expect(await Promise.race([accepted, setTimeout(20, "waiting")])).toBe("waiting")
  handle.listen(1)
  expect(addressOf(await accepted, "getpeername")?.port).toBe(caller.localPort)
  ;(await accepted).close()
  caller.destroy()
})

it("gives a handle its empty buffer only once, as each would stay in native memory", () => {
  const { handle } = bound()
  const useUserBuffer = vi.spyOn(handle, "useUserBuffer")
  for (let watches = 0; watches < 3; watches++) onReadable(handle, () => {})
  expect(useUserBuffer).toHaveBeenCalledOnce()
})

it("reports a readable socket for as long as it is, and leaves the bytes in the kernel", async () => {
  const server = listener()
  const peer = connect(server.port, "127.0.0.1").end("kept")
  const accepted = await server.accepted
  await new Promise<void>((resolve) => {
    let reports = 0
    onReadable(accepted, () => ++reports === 3 && resolve())
    accepted.readStart()
  })
  const buffer = Buffer.alloc(10)
  expect(buffer.toString("utf8", 0, readSync(accepted.fd, buffer, 0, 10, null))).toBe("kept")
  expect(openHandle(accepted.fd)).toBe("EEXIST")
  accepted.close()
  peer.destroy()
})
