import { execFileSync } from "node:child_process"
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, Option, type Scope, Stream } from "effect"
import { ByteChannel, FormattedOutput, NodeAvram, RawFile, RawStream, Stdio, Tree } from "../../src/index.js"
import { toBytes, toText } from "../../src/bytes/bytes.js"
import { testFolder } from "../node/childProgram.js"
import { observe } from "../support/host.js"
import { raw, repeated, strings } from "../support/trees.js"
import { cutShort, readFitfully, yieldingOften } from "./channelRaces.js"

const onNode = <A, E>(effect: Effect.Effect<A, E, NodeAvram.Services | Scope.Scope>) =>
  Effect.runPromise(Effect.provide(Effect.scoped(yieldingOften(effect)), NodeAvram.layer))

/** For effects that need no service, since building the layer costs more than most of these do. */
const alone = <A, E>(effect: Effect.Effect<A, E>) => Effect.runPromise(yieldingOften(effect))

const pieces = Array.from({ length: 40 }, (_, at) => `piece ${at};`)

describe("an interrupted read takes nothing", () => {
  it("from chunks", async () => {
    expect(toText(await onNode(readFitfully(ByteChannel.fromChunks(pieces))))).toBe(pieces.join(""))
  })

  it("from a file", async () => {
    const path = join(testFolder(), "file")
    writeFileSync(path, pieces.join(""))
    for (let step = 0; step < 80; step += 3) {
      const rest = Effect.gen(function* () {
        const source = yield* ByteChannel.openSource(path)
        yield* Effect.flatMap(cutShort(source.read, step), (read) =>
          Effect.forEach(Option.toArray(Option.flatten(read)), source.unread),
        )
        return toText(yield* readFitfully(source))
      })
      expect(await onNode(rest)).toBe(pieces.join(""))
    }
  })

  it("from a FIFO, though the system is still reading", async () => {
    const path = join(testFolder(), "fifo")
    execFileSync("mkfifo", [path])
    const exchange = Effect.gen(function* () {
      const opening = yield* Effect.fork(ByteChannel.openSource(path))
      yield* ByteChannel.writeFile(path, (sink) =>
        Effect.gen(function* () {
          const source = yield* Fiber.join(opening)
          expect(yield* Effect.timeoutOption(source.read, 20)).toEqual(Option.none())
          yield* sink.write(toBytes("late"))
        }),
      )
      return toText(yield* ByteChannel.readAll(yield* Fiber.join(opening)))
    })
    expect(await onNode(exchange)).toBe("late")
  })

  it.each<[string, (source: ByteChannel.ByteSource<never>) => Effect.Effect<unknown, unknown>]>([
    ["receivedList", RawFile.receivedList],
    ["readAll", ByteChannel.readAll],
  ])("in %s, wherever it has got to", async (_, receive) => {
    const text = raw(repeated(Tree.unit, 40))
    for (let step = 0; step < 150; step++) {
      const retry = Effect.gen(function* () {
        const parts = [text.slice(0, 5), text.slice(5, 9)]
        const next = Effect.sync(() => Option.some(toBytes(parts.shift() ?? "")))
        let rest: Effect.Effect<Option.Option<Uint8Array>> = Effect.never
        const source = ByteChannel.makeSource(
          "slow",
          Effect.suspend(() => (parts.length > 0 ? next : rest)),
        )
        yield* cutShort(receive(source), step)
        rest = ByteChannel.fromBytes(text.slice(9)).read
        return toText(yield* ByteChannel.readAll(source))
      })
      expect(await alone(retry)).toBe(text)
    }
  })

  it("of the tree after the one that it was reading", async () => {
    const rests = new Set<string>()
    for (let step = 0; step < 150; step++) {
      const source = ByteChannel.fromBytes("d\n<\n")
      const rest = Effect.zipRight(cutShort(RawFile.receivedList(source), step), ByteChannel.readAll(source))
      rests.add(toText(await alone(rest)))
    }
    // An early interruption leaves both trees, and a late one leaves the second.
    expect([...rests]).toEqual(["d\n<\n", "\n<\n"])
  })
})

it("gives each chunk to one of several readers", async () => {
  const source = ByteChannel.fromChunks(pieces)
  const reader = Stream.runCollect(
    Stream.repeatEffectOption(
      Effect.flatMap(
        source.read,
        Option.match({ onNone: () => Effect.fail(Option.none()), onSome: Effect.succeed }),
      ),
    ),
  )
  const shares = await onNode(Effect.all([reader, reader, reader], { concurrency: "unbounded" }))
  expect(shares.flatMap((share) => Array.from(share, toText)).sort()).toEqual(pieces.toSorted())
})

it("lets a sink be written again wherever a write to it was interrupted", async () => {
  const write = RawFile.write(ByteChannel.collector(), Tree.unit)
  const interruptingAt = (step: number) =>
    Effect.flatMap(cutShort(write, step), (result) => Effect.as(write, Option.isNone(result)))
  let step = 0
  while (await alone(interruptingAt(step))) step++
  expect(step).toBeGreaterThan(20)
})

describe("concurrent writes to one sink go whole", () => {
  const lengths = [300_000, 3, 400_000, 500]

  it("for trees", async () => {
    const path = join(testFolder(), "file")
    const writing = ByteChannel.writeFile(path, (sink) =>
      Effect.forEach(lengths, (length) => RawFile.write(sink, repeated(null, length)), {
        concurrency: "unbounded",
      }),
    )
    const trees = Stream.unwrap(
      Effect.map(Effect.zipRight(writing, ByteChannel.openSource(path)), RawStream.fromSource),
    )
    expect(new Set(await onNode(Stream.runCollect(Stream.map(trees, Tree.length))))).toEqual(new Set(lengths))
  })

  it("for text, with bytes among it", async () => {
    const writing = Effect.flatMap(Stdio.Stdio, ({ stdout }) =>
      Effect.forEach(
        lengths,
        (length, at) => {
          const lines = strings(String(at).repeat(length))
          return length > 1000
            ? FormattedOutput.write(stdout, null, lines)
            : FormattedOutput.writeBytes(lines!.head)
        },
        { concurrency: "unbounded" },
      ),
    )
    const { stdout } = await observe(yieldingOften(writing))
    expect(new Set(stdout.match(/0+|1+|2+|3+/g)?.map((run) => run.length))).toEqual(new Set(lengths))
  })
})

it("writes all or none of the bytes of an interrupted write, and the next ones after them", async () => {
  const path = join(testFolder(), "file")
  const long = "a".repeat(100_000)
  const contents = new Set<string>()
  for (let step = 0; step < 120; step += 4) {
    await onNode(
      ByteChannel.writeFile(path, (sink) =>
        Effect.zipRight(
          cutShort(Effect.zipRight(Effect.yieldNow(), sink.write(toBytes(long))), step),
          sink.write(toBytes("b")),
        ),
      ),
    )
    contents.add(readFileSync(path, "utf8").replace(long, "long "))
  }
  // An early interruption writes nothing, and a late one writes everything.
  expect([...contents]).toEqual(["b", "long b"])
})
