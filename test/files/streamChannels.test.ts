import { describe, expect, it } from "@effect/vitest"
import * as Chunk from "effect/Chunk"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { toBytes, toText } from "../../src/bytes/bytes.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import { readFitfully } from "./channelRaces.js"

const bytesOf = (...texts: Array<string>) => Stream.encodeText(Stream.fromIterable(texts))
const textsOf = (chunks: Iterable<Uint8Array>) => Array.from(chunks, toText)
const putting =
  (...texts: Array<string>) =>
  (sink: ByteChannel.ByteSink<never>) =>
    Effect.forEach(texts, (text) => sink.write(toBytes(text)))

describe("toStream", () => {
  it.effect("gives each chunk, and leaves in the source what was not pulled", () =>
    Effect.gen(function* () {
      const source = ByteChannel.fromChunks(["a", "b", "c", "d"])
      const stream = ByteChannel.toStream(source)
      expect(textsOf(yield* Stream.runCollect(Stream.take(stream, 2)))).toEqual(["a", "b"])
      expect(textsOf(yield* Stream.runCollect(stream))).toEqual(["c", "d"])
    }),
  )

  it.effect("fails as the source does", () =>
    Effect.gen(function* () {
      const stream = ByteChannel.toStream(ByteChannel.makeSource("broken", Effect.fail("no")))
      expect(yield* Effect.flip(Stream.runDrain(stream))).toBe("no")
    }),
  )
})

describe("fromStream", () => {
  it.scoped("gives the bytes before a failure, and then the failure", () =>
    Effect.gen(function* () {
      const source = yield* ByteChannel.fromStream(
        Stream.concat(bytesOf("a", "", "b"), Stream.fail("no")),
        "input",
      )
      const reads = yield* Effect.replicateEffect(
        Effect.merge(Effect.map(source.read, Option.map(toText))),
        3,
      )
      expect([source.name, ...reads]).toEqual(["input", Option.some("a"), Option.some("b"), "no"])
    }),
  )

  it.effect("pulls only on demand, and ends the stream with its scope", () =>
    Effect.gen(function* () {
      const events: Array<string> = []
      const note = (event: string) => Effect.sync(() => toBytes(String(events.push(event))))
      const endless = Stream.ensuring(Stream.repeatEffect(note("pull")), note("end"))
      yield* Effect.scoped(
        Effect.gen(function* () {
          const source = yield* ByteChannel.fromStream(endless)
          for (const expected of [[], ["pull"], ["pull", "pull"]]) {
            yield* Effect.replicateEffect(Effect.yieldNow(), 5)
            expect(events).toEqual(expected)
            yield* source.read
          }
        }),
      )
      expect(events).toEqual(["pull", "pull", "pull", "end"])
    }),
  )

  it.scoped("loses nothing to interrupted reads", () =>
    Effect.gen(function* () {
      const pieces = Array.from({ length: 40 }, (_, at) => `piece ${at};`)
      const source = yield* ByteChannel.fromStream(Stream.tap(bytesOf(...pieces), () => Effect.yieldNow()))
      expect(toText(yield* readFitfully(source))).toBe(pieces.join(""))
    }),
  )
})

describe("toSink", () => {
  it.effect("writes every chunk, and fails as the byte sink does", () =>
    Effect.gen(function* () {
      const collector = ByteChannel.collector()
      yield* Stream.run(bytesOf("a", "", "b"), ByteChannel.toSink(collector))
      expect(toText(collector.bytes())).toBe("ab")
      const full = ByteChannel.makeSink("full", () => Effect.fail("no"))
      expect(yield* Effect.flip(Stream.run(bytesOf("a"), ByteChannel.toSink(full)))).toBe("no")
    }),
  )
})

describe("fromSink", () => {
  const collecting = Sink.map(Sink.collectAll<Uint8Array>(), textsOf)

  it.effect("gives the Sink's result", () =>
    Effect.gen(function* () {
      expect(yield* ByteChannel.fromSink(collecting, putting("a", "", "b"))).toEqual(["a", "b"])
    }),
  )

  it.effect("fails as the writer or the Sink does", () =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(ByteChannel.fromSink(collecting, () => Effect.fail("writer")))).toBe("writer")
      const failing = Sink.forEach(() => Effect.fail("sink"))
      expect(yield* Effect.flip(ByteChannel.fromSink(failing, putting("a")))).toBe("sink")
      expect(
        Exit.isInterrupted(yield* Effect.exit(ByteChannel.fromSink(collecting, () => Effect.interrupt))),
      ).toBe(true)
    }),
  )

  it.effect("holds the writer back, and interrupts it when the Sink has had enough", () =>
    Effect.gen(function* () {
      let written = 0
      const stopped = yield* Deferred.make<void>()
      const taken = yield* ByteChannel.fromSink(Sink.take<Uint8Array>(2), (sink) =>
        Effect.forever(Effect.suspend(() => sink.write(toBytes(String(written++))))).pipe(
          Effect.onInterrupt(() => Deferred.succeed(stopped, undefined)),
        ),
      )
      expect(textsOf(Chunk.toArray(taken))).toEqual(["0", "1"])
      expect(written).toBeLessThan(6)
      expect(yield* Deferred.isDone(stopped)).toBe(true)
    }),
  )
})
