// Runs NodeTcp as on a runtime that has only the documented part of node:net, and prints each call's error.
import { syncBuiltinESMExports } from "node:module"
import net from "node:net"
import * as Effect from "effect/Effect"
import * as NodeTcp from "../../../src/node/NodeTcp.js"
import * as Tcp from "../../../src/tcp/Tcp.js"

Reflect.set(net, "_createServerHandle", undefined)
syncBuiltinESMExports()

const calls: ReadonlyArray<Effect.Effect<unknown, Error, Tcp.Tcp>> = [
  Effect.scoped(Tcp.bind("127.0.0.1", 0)),
  Effect.scoped(Tcp.connect("127.0.0.1", Number(process.argv[2]))),
  Effect.scoped(Effect.flatMap(Tcp.tcp, (master) => master.setfd(0))),
]
const errors = await Effect.runPromise(Effect.provide(Effect.forEach(calls, Effect.flip), NodeTcp.layer))
console.log(errors.map(({ name }) => name).join())
