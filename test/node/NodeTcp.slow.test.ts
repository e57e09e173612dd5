// What only the real network can show. The contract that it shares with MemoryTcp is in test/tcp.
import { execFile, spawn } from "node:child_process"
import { once } from "node:events"
import { closeSync, existsSync, fstatSync, openSync, readFileSync } from "node:fs"
import { connect } from "node:net"
import { join } from "node:path"
import { promisify } from "node:util"
import { expect, it } from "@effect/vitest"
import { Effect, Option, type Scope } from "effect"
import * as NodeTcp from "../../src/node/NodeTcp.js"
import { handleOf } from "../../src/node/tcp/handles.js"
import * as Tcp from "../../src/tcp/Tcp.js"
import { FLOOD, failure, LOOPBACK, listening, pair, settle, text } from "../tcp/harness.js"

const test = (name: string, body: () => Effect.Effect<unknown, unknown, Tcp.Tcp | Scope.Scope>) =>
  it.scopedLive(name, () => Effect.provide(body(), NodeTcp.layer))

const program = (name: string) => [
  join(import.meta.dirname, "../../scripts/run.mjs"),
  join(import.meta.dirname, "tcpPrograms", name),
]

it("leaves no descriptor or timer after resets, timeouts and interruptions, and ends by itself", async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, program("rough.ts"), {
    timeout: 50_000,
  })
  expect([JSON.parse(stdout), stderr]).toEqual([{ descriptors: 0, resources: [] }, ""])
})

for (const style of ["one at a time", "serve"]) {
  test(`with few descriptors, a server answers 100 callers (${style}), and accept reports a shortage`, () =>
    Effect.gen(function* () {
      const command = [
        "-c",
        'ulimit -n 1024 && exec "$@"',
        "sh",
        process.execPath,
        ...program("scarce.ts"),
        style,
      ]
      const child = yield* Effect.acquireRelease(
        Effect.sync(() => spawn("sh", command, { timeout: 50_000 })),
        (started) => Effect.sync(() => started.kill()),
      )
      const [port, shortage] = yield* Effect.promise(() =>
        Promise.all([child.stdout, child.stderr].map((output) => once(output, "data").then(String))),
      )
      expect(shortage).toBe("too many open files\n")
      const callers = yield* Effect.replicateEffect(Tcp.connect(LOOPBACK, Number(port)), 100)
      yield* Effect.forEach(callers, (caller) => caller.send("hi\n"))
      const answers = yield* Effect.forEach(callers, (caller) => text(caller.receive("*a")))
      expect(answers).toEqual(callers.map(() => "hello"))
    }))
}

test("without Node's handles, calls fail with Unsupported and the program ends", () =>
  Effect.gen(function* () {
    const command = [...program("withoutHandles.ts"), `${(yield* listening()).port}`]
    const { stdout } = yield* Effect.promise(() =>
      promisify(execFile)(process.execPath, command, { timeout: 50_000 }),
    )
    expect(stdout).toBe("Unsupported,Unsupported,Unsupported\n")
  }))

test("setfd takes descriptors that the process inherited", () =>
  Effect.gen(function* () {
    const master = yield* Effect.tap(Tcp.tcp, (made) => made.bind(LOOPBACK, 0))
    const [near, far] = yield* pair
    const given = yield* Effect.all([master.getfd, far.getfd])
    const child = spawn(process.execPath, program("inherit.ts"), {
      stdio: ["ignore", "ignore", "inherit", ...given],
      timeout: 50_000,
    })
    expect(yield* Effect.promise(() => once(child, "exit"))).toEqual([0, null])
    expect(yield* text(near.receive("*a"))).toBe("through both")
  }))

test("setfd refuses a file, and a socket that Node is reading, and leaves both open", () =>
  Effect.gen(function* () {
    const [client] = yield* pair
    const file = openSync(import.meta.filename, "r")
    expect(yield* failure(client.setfd(file))).toMatchObject({
      message: expect.stringContaining("non-socket"),
    })
    closeSync(file)
    const socket = connect((yield* listening()).port, LOOPBACK)
    yield* Effect.promise(() => once(socket, "connect"))
    yield* settle
    const fd = handleOf(socket)?.fd ?? -1
    expect(yield* failure(client.setfd(fd))).toMatchObject({ _tag: "Unsupported" })
    expect(fstatSync(fd).isSocket()).toBe(true)
    socket.destroy()
  }))

test("a peer that is always ready starves neither timers nor the total timeout", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const block = new Uint8Array(65536)
    const busy = Effect.forever(Effect.zipRight(far.send(block), near.read))
    expect(yield* Effect.timeoutOption(busy, "20 millis")).toEqual(Option.none())
    yield* Effect.fork(Effect.forever(far.send(block)))
    yield* near.settimeout(0.02, "t")
    expect((yield* Effect.flip(near.receive("*a")))._tag).toBe("Timeout")
  }))

it.scopedLive.runIf(existsSync("/proc/net/tcp"))("keepalive reaches the kernel", () =>
  Effect.gen(function* () {
    const [near] = yield* pair
    const ports = (yield* Effect.all([near.getsockname, near.getpeername])).map(({ port }) =>
      port.toString(16).padStart(4, "0"),
    )
    const row = new RegExp(`:${ports[0]} \\w+:${ports[1]} 01 \\S+ (\\d+)`, "i")
    const kindOfTimer = () => row.exec(readFileSync("/proc/net/tcp", "utf8"))?.[1]
    expect(kindOfTimer()).toBe("00")
    yield* near.setoption("keepalive", true)
    expect(kindOfTimer()).toBe("02")
  }).pipe(Effect.provide(NodeTcp.layer)),
)

test("a socket that a child process has had as its output does not block afterwards", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    // The peer is another process, whose exit would end a read that blocks this one.
    const script = `require("node:net").connect(${port}, "${LOOPBACK}").pause(); setTimeout(process.exit, 10_000)`
    yield* Effect.acquireRelease(
      Effect.sync(() => spawn(process.execPath, ["-e", script], { stdio: "ignore" })),
      (peer) => Effect.sync(() => peer.kill()),
    )
    const client = yield* server.accept
    const fd = yield* client.getfd
    const lend = Effect.promise(() => once(spawn("true", { stdio: ["ignore", fd, "ignore"] }), "exit"))
    yield* client.settimeout(0)
    for (const call of [Effect.asVoid(client.receive()), Effect.asVoid(client.send(new Uint8Array(FLOOD)))])
      expect(yield* failure(Effect.zipRight(lend, call))).toMatchObject({ _tag: "Timeout" })
  }))
