import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Metric from "effect/Metric"
import * as Option from "effect/Option"
import * as Text from "../../src/data/Text.js"
import * as Tree from "../../src/tree/Tree.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as Code from "../../src/code/Code.js"
import { defaultTuning, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Metered from "../../src/machine/Metered.js"
import { toBytes, toText } from "../../src/bytes/bytes.js"
import { borrowing, readingInto } from "../../src/bytes/lending.js"
import type { InvalidTextFormat, MemoryOverflow, UncaughtException } from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import { anyCuts, cut, type ErrorOf, type NeedsOf, repeated, string, strings } from "../support/trees.js"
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

  it.live("makes text of a message only as far as the memory limit allows", () =>
    Effect.gen(function* () {
      const raising = (lines: number, memory: number) =>
        Machine.apply(guard(left, constant(repeated(string("x".repeat(4000)), lines))), null).pipe(
          Effect.provide(Limits.layer({ memory })),
          Effect.flip,
        )
      expect(yield* raising(200, 2 ** 21)).toMatchObject({ lines: Array(200).fill("x".repeat(4000)) })
      for (const error of [yield* raising(300, 2 ** 21), yield* raising(4200, Infinity)])
        expect(error).toMatchObject({
          _tag: "UncaughtException",
          lines: [],
          exception: { head: expect.anything() },
        })
    }).pipe(withVersion),
  )

  it.effect("is a function of the argument, given the program alone", () =>
    Effect.gen(function* () {
      // forEach passes an index too, and nil is an argument like any other.
      const results = yield* Effect.forEach([null, Tree.unit], Machine.apply(couple(identity, identity)))
      expect(results.map(Tree.weight)).toEqual([1n, 3n])
      expect(yield* Machine.apply(identity, null)).toBe(null)
    }).pipe(withVersion),
  )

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
    const lengths = [30_000, 1, 20_000]
    const copies = yield* Effect.forEach(lengths, (length) => apply(repeated(null, length)), {
      concurrency: 3,
    })
    expect(copies.map(Tree.length)).toEqual(lengths)
  }).pipe(withVersion),
)

it.live("a loaded program keeps its heap, but gives it up after a large call", () =>
  Effect.gen(function* () {
    const heaps: Array<object> = []
    const apply = yield* Machine.load(conditional(left, right, compose(copyList, right))).pipe(
      Effect.provideService(Tuning, { ...defaultTuning, inspect: (heap) => void heaps.push(heap) }),
    )
    // Such a call is long enough to be collected, which shows its heap.
    const heapOfSmallCall = Effect.map(apply(Tree.join(null, repeated(null, 15_000))), (copy) => {
      expect(Tree.length(copy)).toBe(15_000)
      return heaps.splice(0).at(-1)!
    })
    const first = yield* heapOfSmallCall
    expect((yield* heapOfSmallCall) === first).toBe(true)
    yield* apply(Tree.join(Tree.unit, yield* Text.strung("x".repeat(1_100_000))))
    const [second] = yield* Effect.all([heapOfSmallCall, apply(Tree.join(Tree.unit, null))], {
      concurrency: 2,
    })
    expect([second === first, (yield* heapOfSmallCall) === second]).toEqual([false, true])
  }).pipe(withVersion),
)

it.live("evaluations feed the metrics, under the labels in force", () =>
  Effect.gen(function* () {
    const apply = yield* Machine.load(left)
    yield* apply(Tree.unit)
    yield* Effect.flip(apply(null))
    yield* Effect.flip(Metered.apply(endless.iteration, null, { steps: 0 }))
    const { evaluations, steps, duration } = Machine.metrics
    const before = (yield* Metric.value(steps)).count
    yield* Metered.apply(Code.reverse, string("stressed"), { steps: 9 })
    expect((yield* Metric.value(steps)).count - before).toBe(9)
    yield* Effect.exit(Machine.withProgress(Machine.apply(endless.iteration, null), () => Effect.interrupt))
    expect(Object.fromEntries((yield* Metric.value(evaluations)).occurrences)).toEqual({
      success: 2,
      UncaughtException: 1,
      OutOfSteps: 1,
      interrupted: 1,
    })
    const { count, sum } = yield* Metric.value(duration)
    expect([count, sum > 0]).toEqual([5, true])
  }).pipe(withVersion, Effect.tagMetrics("test", "metrics")),
)

it.live("withProgress reports growing work", () =>
  Effect.gen(function* () {
    const steps: Array<number> = []
    const observe = (progress: Machine.Progress) =>
      steps.push(progress.steps) < 3 ? Effect.void : Effect.interrupt
    yield* Effect.exit(Machine.apply(endless.iteration, null).pipe(Machine.withProgress(observe)))
    expect(steps[2]).toBeGreaterThan(steps[0]!)
  }).pipe(withVersion),
)

const fewRuns = { fastCheck: { seed: 1, numRuns: 25 } }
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
    fewRuns,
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
    fewRuns,
  )

  it.effect.prop(
    "reuses its buffers where the source and the sink allow that, and not behind a wrapper",
    [anyText, anyCuts],
    ([text, cuts]) =>
      Effect.gen(function* () {
        const lending = () => {
          const source = ByteChannel.fromChunks(cut(text, cuts))
          const into = (buffer: Uint8Array) => (chunk: Uint8Array) => {
            buffer.fill(0, 0, 300).set(chunk)
            return buffer.subarray(0, chunk.length)
          }
          return readingInto({ ...source, read: Effect.die("not this way") }, (buffer) =>
            Effect.map(source.read, Option.map(into(buffer))),
          )
        }
        const [copies, kept] = [ByteChannel.collector(), ByteChannel.collector()]
        const buffers = new Set<ArrayBufferLike>()
        const borrower = borrowing(
          ByteChannel.makeSink("out", (bytes) => (buffers.add(bytes.buffer), copies.write(bytes.slice()))),
        )
        yield* Machine.mapLines(Code.reverse, lending(), borrower)
        yield* Machine.mapLines(Code.reverse, lending(), { ...borrower, write: kept.write })
        expect([copies.bytes(), kept.bytes()]).toEqual([reversedLines(text), reversedLines(text)])
        expect(buffers.size).toBe(Math.min(text.length, 1))
      }).pipe(withVersion),
    fewRuns,
  )

  it.live("writes long lines, and characters that the program has built", () =>
    Effect.gen(function* () {
      const text = Uint8Array.from({ length: 200_000 }, (_, at) => (at % 150_000 === 5 ? 10 : 32 + (at % 90)))
      const sink = ByteChannel.collector()
      yield* Machine.mapLines(Code.map(couple(left, right)), ByteChannel.fromBytes(text), sink)
      expect(Buffer.compare(sink.bytes(), text)).toBe(0)
    }).pipe(withVersion),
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
    const text = Uint8Array.from({ length: 100_000 }, (_, index) => index % 251)
    const sink = ByteChannel.collector()
    yield* Machine.transduceBytes(program, ByteChannel.fromChunks(cut(text, [1, 5000, 70_000])), sink)
    expect(Buffer.compare(sink.bytes(), text.toReversed())).toBe(0)
  }).pipe(withVersion),
)
