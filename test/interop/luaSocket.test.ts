// Tcp against real LuaSocket, on the real clock. Wherever it can, a test has both sides make the same calls
// on what the other sent, and holds them to the same answers.
import { describe, expect, it } from "@effect/vitest"
import { Effect, type Scope } from "effect"
import * as NodeTcp from "../../src/node/NodeTcp.js"
import * as Tcp from "../../src/tcp/Tcp.js"
import { decode, FLOOD, LOOPBACK, listening, pattern, reset, same, text } from "../tcp/harness.js"
import { lua } from "./lua.js"

type Test = Effect.Effect<unknown, unknown, Tcp.Tcp | Scope.Scope>

const test = (name: string, body: () => Test) =>
  it.scopedLive(name, () => Effect.provide(body(), NodeTcp.layer))

/** A call's outcome in the shape of LuaSocket's return values. */
const asLua = <A, R>(call: Effect.Effect<A, Error, R>) =>
  Effect.match(call, {
    onSuccess: (value) => [value instanceof Uint8Array ? decode(value) : value, null, null],
    onFailure: (error) => [
      null,
      error.message,
      "partial" in error && error.partial instanceof Uint8Array ? decode(error.partial) : null,
    ],
  })

const luaListens = `
  local server = assert(socket.bind("${LOOPBACK}", 0))
  tell(tonumber((select(2, server:getsockname()))))`

/** Each connects us to a script, in which the connection is `c`. */
const roles = {
  "as a client": Effect.fnUntraced(function* (script: string) {
    const peer = yield* lua(`${luaListens} local c = assert(server:accept()) ${script} pause()`)
    return { ...peer, client: yield* Tcp.connect(LOOPBACK, Number((yield* peer.told)[0])) }
  }),
  "as a server": Effect.fnUntraced(function* (script: string) {
    const { server, port } = yield* listening()
    const peer = yield* lua(`local c = assert(socket.connect("${LOOPBACK}", ${port})) ${script} pause()`)
    return { ...peer, client: yield* server.accept }
  }),
}

describe.each(Object.entries(roles))("%s", (_, meet) => {
  /** Both sides send `data`, do `then`, and make the same receives. */
  const bothReceive = Effect.fnUntraced(function* (
    data: string,
    then: "wait" | "time out" | "end",
    calls: ReadonlyArray<readonly [Tcp.Pattern, string, ReadonlyArray<string | null>]>,
  ) {
    const quote = JSON.stringify
    const { client, told, resume } = yield* meet(`
      c:send(${quote(data)})
      ${{ wait: "", "time out": "c:settimeout(0.05)", end: 'c:shutdown("send")' }[then]}
      tell() pause()
      ${calls.map(([wanted, prefix]) => `tell(c:receive(${quote(wanted)}, ${quote(prefix)}))`).join("\n")}`)
    yield* client.send(data)
    if (then === "time out") yield* client.settimeout(0.05)
    if (then === "end") yield* client.shutdown("send")
    yield* Effect.zipRight(told, resume)
    for (const [wanted, prefix, expected] of calls) {
      expect(yield* told).toEqual(expected)
      expect(yield* asLua(client.receive(wanted, prefix))).toEqual(expected)
    }
  })

  test("the prefix counts toward a count", () =>
    bothReceive("12345", "wait", [
      [5, "ab", ["ab123", null, null]],
      [2, "abc", ["abc", null, null]],
      [2, "", ["45", null, null]],
    ]))

  test("a line drops received CRs, in a partial too, and keeps the prefix's", () =>
    bothReceive("a\rb\r\nc\rd\r", "end", [
      ["*l", "\r>", ["\r>ab", null, null]],
      ["*l", "\r>", [null, "closed", "\r>cd"]],
      ["*l", "", [null, "closed", ""]],
    ]))

  test("a timeout gives the prefix and the partial, which is consumed", () =>
    bothReceive("a\rb", "time out", [
      [9, ">", [null, "timeout", ">a\rb"]],
      ["*a", ">", [null, "timeout", ">"]],
      ["*l", "", [null, "timeout", ""]],
    ]))

  test("read-all succeeds on a clean close", () =>
    bothReceive("a\r\nb", "end", [["*a", ">", [">a\r\nb", null, null]]]))

  test("read-all fails with the partial after either side's reset", () =>
    Effect.gen(function* () {
      const expected = [null, "closed", "some"]
      const theirs = yield* meet(
        `pause() c:send("some") c:setoption("linger", { on = true, timeout = 0 }) c:close()`,
      )
      yield* theirs.resume
      expect(yield* asLua(theirs.client.receive("*a"))).toEqual(expected)
      const ours = yield* meet(`tell() tell(c:receive("*a"))`)
      yield* ours.told
      yield* ours.client.send("some")
      yield* reset(ours.client)
      expect(yield* ours.told).toEqual(expected)
    }))

  test("send's ranges give the same indices and bytes", () =>
    Effect.gen(function* () {
      const ranges = [[2, 4], [-2], [-3, -2], [0], [-99], [1, 99], [4, 2], [9]]
      const { client, told } = yield* meet(
        ranges
          .map((range) => `tell(c:send("hello", ${range.join()}), c:send("\\n") and (c:receive()))`)
          .join("\n"),
      )
      const indices = []
      for (const [i, j] of ranges) {
        const index = yield* Effect.zipLeft(client.send("hello", i, j), client.send("\n"))
        expect([index, yield* text(client.receive())]).toEqual(yield* told)
        indices.push(index)
      }
      expect(indices).toEqual([4, 5, 4, 5, 5, 5, 3, 8])
    }))

  test("after a send times out, the peer gets exactly the bytes up to its index", () =>
    Effect.gen(function* () {
      const { client, told, resume } = yield* meet(`
        pause()
        local all = assert(c:receive("*a"))
        tell(#all)
        c:settimeout(0.1)
        tell(c:send(all:rep(${FLOOD} // #all + 1)))
        c:close()`)
      const data = pattern(FLOOD)
      yield* client.settimeout(0.1)
      const { _tag, lastIndex } = yield* Effect.flip(client.send(data))
      yield* Effect.zipRight(client.shutdown("send"), resume)
      expect([_tag, lastIndex]).toEqual(["Timeout", ...(yield* told)])
      const [, error, index] = yield* told
      yield* client.settimeout(null)
      const echoed = yield* client.receive("*a")
      expect(["timeout", echoed.length]).toEqual([error, index])
      expect(same(echoed, Buffer.alloc(echoed.length, data.subarray(0, lastIndex)))).toBe(true)
    }))

  test("there are no timeouts at first, and 0 gives what is ready", () =>
    Effect.gen(function* () {
      const { client, told, resume } = yield* meet(`
        tell(c:gettimeout())
        c:settimeout(0)
        tell(c:receive())
        pause() c:send("ready\\npart")
        tell(c:receive()) tell(c:receive())`)
      expect(Object.values(yield* client.gettimeout)).toEqual(yield* told)
      yield* client.settimeout(0)
      expect(yield* asLua(client.receive())).toEqual(yield* told)
      yield* Effect.zipRight(client.send("ready\npart"), resume)
      const expected = [
        ["ready", null, null],
        [null, "timeout", "part"],
      ]
      expect(yield* Effect.all([told, told])).toEqual(expected)
      expect(yield* Effect.replicateEffect(asLua(client.receive()), 2)).toEqual(expected)
    }))

  test("stats count consumed bytes, and dirty is about the own buffer", () =>
    Effect.gen(function* () {
      const { client, told, resume } = yield* meet(`
        local function report() local received, sent = c:getstats() tell(received, sent, c:dirty()) end
        c:send("ab\\r\\nrest") pause() report()
        c:receive() report()
        c:setstats(nil, 50) c:receive(4) report()`)
      const report = Effect.zipWith(client.getstats, client.dirty, ({ received, sent }, dirty) => [
        received,
        sent,
        dirty,
      ])
      yield* Effect.zipRight(client.send("ab\r\nrest"), resume)
      const expected = [
        [0, 8, false],
        [4, 8, true],
        [8, 50, false],
      ]
      expect(yield* Effect.replicateEffect(told, 3)).toEqual(expected)
      const steps: Array<Test> = [
        Effect.void,
        client.receive(),
        Effect.zipRight(client.setstats(undefined, 50), client.receive(4)),
      ]
      expect(yield* Effect.forEach(steps, (step) => Effect.zipRight(step, report))).toEqual(expected)
    }))

  test("options start off, and closing twice leaves the descriptor -1", () =>
    Effect.gen(function* () {
      const { client, told } = yield* meet(`
        tell(c:getoption("keepalive"), c:getoption("tcp-nodelay"), c:getoption("linger").on)
        -- LuaSocket cannot report ipv6-v6only, but it shows in a refusal to bind an IPv4 address.
        tell(not socket.tcp6():bind("::ffff:${LOOPBACK}", 0), socket.tcp4():getoption("reuseaddr"))
        c:close() c:close() tell(c:getfd())`)
      const linger = Effect.map(client.getoption("linger"), ({ on }) => on)
      expect(
        yield* Effect.all([client.getoption("keepalive"), client.getoption("tcp-nodelay"), linger]),
      ).toEqual(yield* told)
      expect(yield* told).toEqual([true, false])
      expect(yield* (yield* Tcp.tcp6).getoption("ipv6-v6only")).toBe(true)
      expect(yield* (yield* Tcp.tcp4).getoption("reuseaddr")).toBe(true) // Node cannot leave it off.
      yield* Effect.zipRight(client.close, client.close)
      expect([yield* client.getfd]).toEqual(yield* told)
    }))
})

test("the error texts are LuaSocket's", () =>
  Effect.gen(function* () {
    const { port } = yield* listening()
    const idle = yield* Effect.tap(Tcp.tcp, (master) => master.bind(LOOPBACK, 0))
    const dead = (yield* idle.getsockname).port
    const { told } = yield* lua(`
      tell(socket.connect("${LOOPBACK}", ${dead}))
      tell(socket.tcp4():bind("${LOOPBACK}", ${port}))
      local c = assert(socket.connect("${LOOPBACK}", ${port}))
      c:connect("${LOOPBACK}", ${port})
      tell(c:connect("${LOOPBACK}", ${port}))`)
    const spent = yield* Effect.tap(Tcp.tcp, (master) => master.connect(LOOPBACK, port))
    const calls: Array<readonly [Test, string]> = [
      [Tcp.connect(LOOPBACK, dead), "connection refused"],
      [(yield* Tcp.tcp4).bind(LOOPBACK, port), "address already in use"],
      [spent.connect(LOOPBACK, port), "already connected"],
    ]
    for (const [call, message] of calls) {
      expect(yield* told).toEqual([null, message])
      expect(yield* Effect.flip(call)).toMatchObject({ message })
    }
  }))

test("an accepted client inherits keepalive and nodelay, but not timeouts", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    yield* Effect.all([
      server.setoption("keepalive", true),
      server.setoption("tcp-nodelay", true),
      server.settimeout(30),
    ])
    const { told } = yield* lua(`${luaListens}
      server:setoption("keepalive", true) server:setoption("tcp-nodelay", true) server:settimeout(30)
      local caller = assert(socket.connect("${LOOPBACK}", ${port}))
      local c = assert(server:accept())
      tell(c:getoption("keepalive"), c:getoption("tcp-nodelay"), c:gettimeout())`)
    const accepted = yield* server.accept
    yield* Tcp.connect(LOOPBACK, Number((yield* told)[0]))
    const options = yield* Effect.all([accepted.getoption("keepalive"), accepted.getoption("tcp-nodelay")])
    expect([...options, ...Object.values(yield* accepted.gettimeout)]).toEqual([true, true, -1, -1])
    expect(yield* told).toEqual([true, true, -1, -1])
  }))

test("a connect to a full queue times out, and can be waited for again", () =>
  Effect.gen(function* () {
    const { told, resume } = yield* lua(`
      local server = assert(socket.bind("${LOOPBACK}", 0, 0))
      tell(tonumber((select(2, server:getsockname()))))
      pause() server:accept() server:accept():send("at last\\n") pause()`)
    const port = Number((yield* told)[0])
    yield* Tcp.connect(LOOPBACK, port)
    const master = yield* Tcp.tcp
    yield* master.settimeout(0.1)
    expect(yield* Effect.flip(master.connect(LOOPBACK, port))).toMatchObject({ _tag: "Timeout" })
    yield* Effect.zipRight(resume, master.settimeout(null))
    expect(yield* text((yield* master.connect(LOOPBACK, port)).receive())).toBe("at last")
  }))
