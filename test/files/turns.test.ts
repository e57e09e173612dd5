// Large data crosses the boundary in slices. How short they are is for bench/service.ts to say.
import { expect, it } from "@effect/vitest"
import { Effect, Fiber, Schema, Stream } from "effect"
import {
  ByteChannel,
  Codec,
  FormattedInput,
  FormattedOutput,
  RawFile,
  RawStream,
  Text,
  type Testing,
} from "../../src/index.js"
import { observe, run } from "../support/host.js"
import { raw } from "../support/trees.js"

const text = "a".repeat(6_000_000)
const string = run(Text.strung(text))
const lines = run(FormattedInput.linesOf(Buffer.from(text)))
const data = raw(string)
const sink = ByteChannel.makeSink("nowhere", () => Effect.void)

it.each<[string, () => Effect.Effect<unknown, unknown, Testing.Services>]>([
  ["decoding TreeFromString", () => Schema.decode(Codec.TreeFromString)(data)],
  ["encoding TreeFromString", () => Schema.encode(Codec.TreeFromString)(string)],
  ["decoding a string", () => Schema.decode(Codec.string)(string)],
  ["encoding a string", () => Schema.encode(Codec.string)(text)],
  ["strung", () => Text.strung(text)],
  ["unstrung", () => Text.unstrung(string)],
  ["scannedList", () => Text.scannedList(data)],
  ["receivedList", () => RawFile.receivedList(ByteChannel.fromBytes(data))],
  ["RawFile.write", () => RawFile.write(sink, string)],
  ["RawStream.encode", () => Stream.runDrain(RawStream.encode(Stream.make(string)))],
  ["loading data", () => FormattedInput.preambleAndContents(ByteChannel.fromBytes(data))],
  ["loading text", () => FormattedInput.load(ByteChannel.fromBytes(text), "text")],
  ["writing text", () => FormattedOutput.write(sink, null, lines)],
])("%s lets the event loop turn", async (_, operation) => {
  const nextTurn = Effect.promise(() => new Promise(setImmediate))
  const isStillRunning = Effect.gen(function* () {
    const fiber = yield* Effect.fork(Effect.suspend(operation))
    yield* nextTurn
    return yield* Effect.zipLeft(
      Effect.sync(() => fiber.unsafePoll() === null),
      Fiber.join(fiber),
    )
  })
  expect((await observe(isStillRunning)).result).toBe(true)
})
