// The whole programs of NodeAvram.test.ts. The first argument names the one to run.
import { Console, Data, Deferred, Effect, Either, Option } from "effect"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as FormattedOutput from "../../src/files/FormattedOutput.js"
import * as NodeAvram from "../../src/node/NodeAvram.js"
import { toBytes } from "../../src/bytes/bytes.js"
import type { Reportable } from "../../src/errors/Errors.js"
import * as ProgramName from "../../src/services/ProgramName.js"
import * as Reporter from "../../src/services/Reporter.js"
import { Stdio } from "../../src/services/Stdio.js"
import { readFitfully } from "../files/channelRaces.js"
import { string } from "../support/trees.js"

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
define(
  "copyFitfully",
  Effect.flatMap(
    Effect.flatMap(Stdio, ({ stdin }) => readFitfully(stdin)),
    write,
  ),
)
define("status", Effect.succeed(3))
define("statusTooLarge", Effect.succeed(256))
define("statusFractional", Effect.succeed(0.5))
const typedAsVoid: Effect.Effect<void> = Effect.succeed("a result")
define("statusNotANumber", typedAsVoid)
define("fail", Effect.andThen(ProgramName.setProgramName("renamed"), Reporter.error("it went wrong")))
define("die", Effect.die(new Error("a bug")))
class NoSuchUser extends Data.TaggedError("NoSuchUser")<{ readonly id: number }> {}
define("failInOwnWay", new NoSuchUser({ id: 7 }))
const putLine = FormattedOutput.putBytes(string("y\n"))
const writeLine = FormattedOutput.writeBytes(string("y\n"))
define("putBytesForEver", Effect.ensuring(Effect.forever(putLine), Reporter.warning("finalized")))
define(
  "putBytesUntilLost",
  Effect.andThen(Effect.repeat(putLine, { until: Either.isLeft }), Reporter.warning("wound up")),
)
define(
  "writeBytesAndRecover",
  Effect.catchTag(Effect.forever(writeLine), "CantWrite", () => Effect.void),
)
define("putBytesUntilSignal", awaitingSignal(Effect.forever(putLine)))
define("failToWriteUntilSignal", awaitingSignal(Effect.forever(Effect.ignore(writeLine))))
define(
  "signalItself",
  Effect.andThen(
    Effect.sync(() => process.stdout.write("") && process.kill(process.pid)),
    Effect.never,
  ),
)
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
