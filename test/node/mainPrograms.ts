// The whole programs of NodeAvram.test.ts. The first argument names the one to run.
import { Console, Deferred, Effect, Option } from "effect"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as NodeAvram from "../../src/node/NodeAvram.js"
import { toBytes } from "../../src/services/bytes.js"
import type { Reportable } from "../../src/services/Errors.js"
import * as ProgramName from "../../src/services/ProgramName.js"
import * as Reporter from "../../src/services/Reporter.js"
import { Stdio } from "../../src/services/Stdio.js"

const write = (bytes: string | Uint8Array) =>
  Effect.flatMap(Stdio, ({ stdout }) => stdout.write(toBytes(bytes)))
const read = Effect.flatMap(Stdio, ({ stdin }) => stdin.read)

const copy = Effect.gen(function* () {
  for (let chunk = yield* read; Option.isSome(chunk); chunk = yield* read) yield* write(chunk.value)
})

/** Says when it is ready for a signal, and when it has been interrupted. */
const awaitingSignal = <A, E, R>(work: Effect.Effect<A, E, R>) =>
  Reporter.warning("ready").pipe(
    Effect.andThen(work),
    Effect.asVoid,
    Effect.onInterrupt(() => Effect.andThen(Effect.sleep(20), Reporter.warning("finalized"))),
  )

const programs: Record<string, () => void> = {}
const define = (name: string, program: Effect.Effect<number | void, Reportable, NodeAvram.Services>) => {
  programs[name] = () => NodeAvram.runMain(program)
}

define("copy", copy)
define("status", Effect.succeed(3))
define("statusTooLarge", Effect.succeed(256))
define("statusFractional", Effect.succeed(0.5))
const typedAsVoid: Effect.Effect<void> = Effect.succeed("a result")
define("statusNotANumber", typedAsVoid)
define("fail", Effect.andThen(ProgramName.setProgramName("renamed"), Reporter.error("it went wrong")))
define("die", Effect.die(new Error("a bug")))
define("log", Console.log("x".repeat(3_000_000)))
define("flood", Effect.forever(write(new Uint8Array(100_000))))
define("floodUntilSignal", awaitingSignal(Effect.forever(write(new Uint8Array(100_000)))))
define("wait", awaitingSignal(Effect.flatMap(Deferred.make<void>(), Deferred.await)))
define("waitForInput", awaitingSignal(copy))
define("waitForReader", awaitingSignal(write(new Uint8Array(10_000_000))))
define("waitForFifo", awaitingSignal(ByteChannel.readFile("fifo")))
define("stubborn", Effect.uninterruptible(awaitingSignal(Effect.never)))
define(
  "impatient",
  Effect.all([Effect.timeoutOption(read, 20), Reporter.warning("ready"), copy], { discard: true }),
)

// An application that runs its own effects must be able to end while its input stays open.
programs.embedded = () => Effect.runFork(Effect.provide(Effect.andThen(read, write("done")), NodeAvram.layer))

programs[process.argv[2] ?? ""]?.()
