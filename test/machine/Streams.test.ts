import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Tree from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import * as Streams from "../../src/machine/Streams.js"
import * as Version from "../../src/services/Version.js"

it.effect("mapLines maps an endless stream line by line", () =>
  Effect.gen(function* () {
    const lines = Stream.iterate("ab", (line) => `${line}c`).pipe(
      Streams.mapLines(Code.reverse),
      Stream.take(3),
    )
    expect([...(yield* Stream.runCollect(lines))]).toEqual(["ba", "cba", "ccba"])
  }).pipe(Effect.provide(Version.layer)),
)

it.effect("map gives the results before an exception, and then the exception", () =>
  Effect.gen(function* () {
    const results = Streams.map(Stream.make(Tree.unit, null, Tree.unit), Code.left).pipe(
      Stream.catchTag("UncaughtException", (error) => Stream.make(error.message)),
    )
    expect([...(yield* Stream.runCollect(results))]).toEqual([null, "invalid deconstruction"])
  }).pipe(Effect.provide(Version.layer)),
)

it.effect("mapLines fails for a result that is not UTF-8", () =>
  Effect.gen(function* () {
    const lines = Streams.mapLines(Stream.make("café"), Code.reverse)
    expect(yield* Effect.flip(Stream.runDrain(lines))).toMatchObject({ _tag: "InvalidTextFormat", index: 0 })
  }).pipe(Effect.provide(Version.layer)),
)
