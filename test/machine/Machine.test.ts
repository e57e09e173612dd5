import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Option from "effect/Option"
import * as Text from "../../src/data/Text.js"
import * as Tree from "../../src/tree/Tree.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as Code from "../../src/code/Code.js"
import { defaultTuning, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Machine from "../../src/machine/Machine.js"
import { toBytes, toText } from "../../src/bytes/bytes.js"
import type { InvalidTextFormat, MemoryOverflow, UncaughtException } from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import {
  anyCuts,
  cut,
  type ErrorOf,
  type NeedsOf,
  repeated,
  seeded,
  string,
  strings,
} from "../support/trees.js"
import { copyList, endless } from "./programs.js"

const { compose, conditional, constant, couple, guard, identity, left, right } = Code
const withVersion = Effect.provide(Version.layer)
const failing = compose(left, constant(null))

it("has exact error types", () => {
  type Failure = UncaughtException | MemoryOverflow
  expectTypeOf<ErrorOf<typeof Machine.apply>>().toEqualTypeOf<Failure>()
  expectTypeOf<NeedsOf<typeof Machine.apply>>().toEqualTypeOf<Version.Version>()
  expectTypeOf<ErrorOf<typeof Machine.load>>().toEqualTypeOf<Failure>()
  expectTypeOf<ErrorOf<typeof Machine.applyToText>>().toEqualTypeOf<Failure | InvalidTextFormat>()
  expectTypeOf<ErrorOf<typeof Machine.mapLines<"r", "w">>>().toEqualTypeOf<
    Failure | InvalidTextFormat | "r" | "w"
  >()
  expectTypeOf<ErrorOf<typeof Machine.transduceBytes<"r", "w">>>().toEqualTypeOf<
    Failure | InvalidTextFormat | "r" | "w"
  >()
})

describe("apply", () => {
  const failureOf = (program: Tree.Tree) =>
    Machine.apply(program, null).pipe(Effect.flip, withVersion, Effect.runSync)

  it("carries an exception's message and level", () => {
    expect(failureOf(left)).toMatchObject({ lines: ["invalid deconstruction"], level: 1 })
    expect(failureOf(guard(left, constant(strings("a", "b"))))).toMatchObject({ message: "a\nb", level: 1 })
    expect(failureOf(guard(guard(Code.cat, failing), constant(strings("unseen"))))).toMatchObject({
      lines: ["invalid deconstruction"],
      level: 2,
    })
    expect(failureOf(null).message).toBe("empty operator")
  })

  it("stays synchronous for a short program, however slow the clock says that it was", () => {
    const everySliceEnds = Effect.provideService(Tuning, { ...defaultTuning, yieldsAtEveryPause: true })
    const copy = Machine.apply(copyList, repeated(null, 300)).pipe(
      everySliceEnds,
      withVersion,
      Effect.runSync,
    )
    expect(Tree.length(copy)).toBe(300)
  })

  it("keeps an exception that is not text as a tree", () => {
    const exception = Tree.natural(5)
    expect(failureOf(guard(left, constant(Tree.join(exception, null))))).toMatchObject({
      lines: [],
      exception: { head: exception },
    })
  })

  it("does not take a program's own words for an overflow", () => {
    expect(failureOf(guard(left, constant(strings("memory overflow"))))._tag).toBe("UncaughtException")
  })

  it.effect("shows the program the emulated version, in its characters", () =>
    Effect.gen(function* () {
      const version = yield* Machine.apply(compose(left, Code.version), null)
      expect(yield* Text.unstrung(version)).toBe("0.0.0")
      expect(Tree.equals(version, string("0.0.0"))).toBe(false)
      expect((yield* Effect.flip(Machine.apply(left, null))).message).toBe("invalid deconstruction")
    }).pipe(Effect.provide(Version.layerEmulating("0.0.0"))),
  )
})

it.live("a loaded program serves concurrent calls, and outlives an interrupted one", () =>
  Effect.gen(function* () {
    const apply = yield* Machine.load(conditional(identity, copyList, guard(left, endless.iteration)))
    expect(Option.isNone(yield* Effect.timeoutOption(apply(null), "30 millis"))).toBe(true)
    const lengths = [300_000, 1, 200_000]
    const copies = yield* Effect.forEach(lengths, (length) => apply(repeated(null, length)), {
      concurrency: 3,
    })
    expect(copies.map(Tree.length)).toEqual(lengths)
  }).pipe(withVersion),
)

it.live("withProgress reports growing work", () =>
  Effect.gen(function* () {
    const steps: Array<number> = []
    const observe = (progress: Machine.Progress) =>
      steps.push(progress.steps) < 3 ? Effect.void : Effect.interrupt
    yield* Effect.exit(Machine.withProgress(Machine.apply(endless.iteration, null), observe))
    expect(steps[2]).toBeGreaterThan(steps[0]!)
  }).pipe(withVersion),
)

const anyText = fc
  .uint8Array({ maxLength: 300, size: "max" })
  .map((bytes) => bytes.map((byte) => (byte % 7 === 0 ? 10 : byte)))
const reversedLines = (text: Uint8Array) =>
  new Uint8Array(
    Buffer.from(
      Buffer.from(text)
        .toString("latin1")
        .split("\n")
        .map((line) => line.split("").reverse().join(""))
        .join("\n"),
      "latin1",
    ),
  )

describe("applyToText", () => {
  it.effect.prop(
    "takes and gives lines of any bytes",
    [anyText],
    ([text]) =>
      Effect.gen(function* () {
        expect(yield* Machine.applyToText(Code.map(Code.reverse), text)).toEqual(reversedLines(text))
      }).pipe(withVersion),
    seeded,
  )

  it.effect("says where a result is not text", () =>
    Effect.gen(function* () {
      const program = couple(left, constant(Tree.join(Tree.join(string("a")!.head, Tree.unit), null)))
      const error = yield* Effect.flip(Machine.applyToText(program, toBytes("x")))
      expect(error).toMatchObject({ _tag: "InvalidTextFormat", line: 1, index: 1, code: 3 })
    }).pipe(withVersion),
  )

  it.effect("holds input and output to the limits", () =>
    Effect.gen(function* () {
      const huge = constant(repeated(string("x".repeat(1000)), 10_000))
      expect(yield* Effect.flip(Machine.applyToText(huge, toBytes("")))).toMatchObject({
        limit: "outputSize",
      })
      expect(yield* Effect.flip(Machine.applyToText(identity, new Uint8Array(1 << 20)))).toMatchObject({
        limit: "memory",
      })
    }).pipe(Effect.provide([Version.layer, Limits.layer({ memory: 1 << 22, outputSize: 100_000 })])),
  )
})

describe("mapLines", () => {
  it.effect.prop(
    "maps each line, however the chunks are cut",
    [anyText, anyCuts],
    ([text, cuts]) =>
      Effect.gen(function* () {
        const sink = ByteChannel.collector()
        yield* Machine.mapLines(Code.reverse, ByteChannel.fromChunks(cut(text, cuts)), sink)
        expect(sink.bytes()).toEqual(reversedLines(text))
      }).pipe(withVersion),
    seeded,
  )

  it.effect("answers a line before it reads the next, and keeps its answers after a failure", () =>
    Effect.gen(function* () {
      const sink = ByteChannel.collector()
      const writtenAtRead: Array<string> = []
      const chunks = function* () {
        for (const chunk of ["ab\n", "cd\n", "ef\n\nunread\n"]) {
          writtenAtRead.push(toText(sink.bytes()))
          yield chunk
        }
      }
      const error = yield* Effect.flip(Machine.mapLines(right, ByteChannel.fromChunks(chunks()), sink))
      expect(writtenAtRead).toEqual(["", "b\n", "b\nd\n"])
      expect([error.message, toText(sink.bytes())]).toEqual(["invalid deconstruction", "b\nd\nf\n"])
    }).pipe(withVersion),
  )

  it.effect("refuses a line that never ends", () =>
    Effect.gen(function* () {
      const source = ByteChannel.makeSource("zeros", Effect.succeedSome(new Uint8Array(4096)))
      const error = yield* Effect.flip(Machine.mapLines(identity, source, ByteChannel.collector()))
      expect(error).toMatchObject({ _tag: "MemoryOverflow", limit: "inputSize" })
    }).pipe(Effect.provide([Version.layer, Limits.layer({ inputSize: 1 << 16 })])),
  )
})

it.live("transduceBytes keeps its state across reads and collections", () =>
  Effect.gen(function* () {
    // The state is the input so far, backwards. At the end it is written, and a nil state then stops the run.
    const onEnd = conditional(left, couple(constant(null), left), constant(null))
    const program = conditional(
      identity,
      conditional(right, couple(couple(right, left), constant(null)), onEnd),
      constant(Tree.unit),
    )
    const text = Uint8Array.from({ length: 400_000 }, (_, index) => index % 251)
    const sink = ByteChannel.collector()
    yield* Machine.transduceBytes(program, ByteChannel.fromChunks(cut(text, [1, 5000, 70_000])), sink)
    expect(Buffer.compare(sink.bytes(), text.toReversed())).toBe(0)
  }).pipe(withVersion),
)
