import type { Effect, Layer, Option, Scope, Sink, Stream } from "effect"
import { expectTypeOf, it } from "vitest"
import type { ByteSink, ByteSource } from "../../src/files/ByteChannel.js"
import * as NodeTcp from "../../src/node/NodeTcp.js"
import * as Tcp from "../../src/tcp/Tcp.js"
import * as MemoryTcp from "../../src/testing/MemoryTcp.js"

type Tags<Call> =
  Call extends Effect.Effect<unknown, infer E extends { _tag: string }, unknown> ? E["_tag"] : "?"
type Returned<Method extends (...args: never) => unknown> = Tags<ReturnType<Method>>
type Needs = Tcp.Tcp | Scope.Scope
type Transfer = Tcp.Timeout | Tcp.Closed

it("has three kinds of socket, each with only its own methods", () => {
  type Own<Kind> = Exclude<keyof Kind, keyof Tcp.Socket | "_tag">
  expectTypeOf<Own<Tcp.Master>>().toEqualTypeOf<"bind" | "listen" | "connect">()
  expectTypeOf<Own<Tcp.Server>>().toEqualTypeOf<"accept" | "serve">()
  expectTypeOf<Extract<keyof Tcp.Client, Own<Tcp.Master> | Own<Tcp.Server>>>().toBeNever()
  expectTypeOf<Tcp.Client>().toExtend<ByteSource<Transfer> & ByteSink<Transfer>>()
})

it("needs a layer and a scope to make a socket", () => {
  expectTypeOf([Tcp.tcp, Tcp.tcp4, Tcp.tcp6]).items.toEqualTypeOf<Effect.Effect<Tcp.Master, never, Needs>>()
  expectTypeOf(Tcp.bind).returns.toEqualTypeOf<Effect.Effect<Tcp.Server, Tcp.BindError, Needs>>()
  expectTypeOf(Tcp.connect).returns.toEqualTypeOf<Effect.Effect<Tcp.Client, Tcp.ConnectError, Needs>>()
  expectTypeOf<Tcp.Server["accept"]>().toEqualTypeOf<
    Effect.Effect<Tcp.Client, Transfer | Tcp.SocketError, Scope.Scope>
  >()
  expectTypeOf([NodeTcp.layer, MemoryTcp.layer]).items.toEqualTypeOf<Layer.Layer<Tcp.Tcp>>()
})

it("lists exactly the errors that can occur", () => {
  type Setup = "SocketError" | "InvalidArgument" | "Closed" | "Spent"
  expectTypeOf<Returned<Tcp.Master["bind"]>>().toEqualTypeOf<
    Setup | "AddressInUse" | "HostNotFound" | "Unsupported"
  >()
  expectTypeOf<Returned<Tcp.Master["listen"]>>().toEqualTypeOf<Setup | "AddressInUse">()
  expectTypeOf<Returned<Tcp.Master["connect"]>>().toEqualTypeOf<
    Setup | "ConnectionRefused" | "HostNotFound" | "Timeout" | "Unsupported"
  >()
  expectTypeOf<Tags<Tcp.Master["getstats"]>>().toEqualTypeOf<"Closed" | "Spent">()
  expectTypeOf<
    Tags<Tcp.Client["getstats" | "gettimeout" | "dirty" | "getsockname" | "getpeername"]>
  >().toEqualTypeOf<"Closed">()
  expectTypeOf<Returned<Tcp.Client["setoption" | "setfd"]>>().toEqualTypeOf<
    "Closed" | "InvalidArgument" | "Unsupported"
  >()
  expectTypeOf<Returned<Tcp.Client["settimeout" | "setstats" | "setlimits" | "shutdown"]>>().toEqualTypeOf<
    "Closed" | "InvalidArgument"
  >()
  expectTypeOf<Tcp.Client["close"]>().toEqualTypeOf<Effect.Effect<void>>()
  expectTypeOf<Tcp.Client["read"]>().toEqualTypeOf<Effect.Effect<Option.Option<Uint8Array>, Transfer>>()
  expectTypeOf<Tcp.Client["stream"]>().toEqualTypeOf<Stream.Stream<Uint8Array, Transfer>>()
  expectTypeOf<Tcp.Client["lines"]>().toEqualTypeOf<Stream.Stream<Uint8Array, Transfer | Tcp.TooLong>>()
  expectTypeOf<Tcp.Client["sink"]>().toEqualTypeOf<Sink.Sink<void, string | Uint8Array, never, Transfer>>()
})

it("narrows a call's type by its arguments", () => {
  const calls = (client: Tcp.Client) => ({
    line: client.receive(),
    all: client.receive("*a", "prefix"),
    count: client.receive(4),
    whole: client.send("text"),
    range: client.send("text", 2),
    linger: client.getoption("linger"),
  })
  expectTypeOf(calls).returns.toEqualTypeOf<{
    line: Effect.Effect<Uint8Array, Transfer | Tcp.TooLong>
    all: Effect.Effect<Uint8Array, Transfer | Tcp.TooLong>
    count: Effect.Effect<Uint8Array, Transfer | Tcp.InvalidArgument>
    whole: Effect.Effect<number, Transfer>
    range: Effect.Effect<number, Transfer | Tcp.InvalidArgument>
    linger: Effect.Effect<Tcp.Options["linger"], Tcp.Closed>
  }>()
})
