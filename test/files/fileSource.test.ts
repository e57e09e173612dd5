import { execFileSync } from "node:child_process"
import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { FileSystem } from "@effect/platform/FileSystem"
import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { toBytes, toText } from "../../src/bytes/bytes.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as Parameters from "../../src/files/Parameters.js"
import * as NodeAvram from "../../src/node/NodeAvram.js"
import * as Limits from "../../src/services/Limits.js"
import { testFolder } from "../node/childProgram.js"
import { observe } from "../support/host.js"

/** Runs an effect, and gives the name of each call that it made on the file system or on an open file. */
const callsOf = <E, R>(effect: Effect.Effect<unknown, E, R>) => {
  const calls: Array<string> = []
  const recorded = <T extends object>(target: T): T =>
    new Proxy(target, {
      get: (_, name) => {
        calls.push(String(name))
        return Reflect.get(target, name)
      },
    })
  return Effect.as(
    Effect.updateService(effect, FileSystem, (fs) =>
      recorded({ ...fs, open: (...call) => Effect.map(fs.open(...call), recorded) }),
    ),
    calls,
  )
}

describe("a regular file", () => {
  it.each<[string, Effect.Effect<unknown, unknown, NodeAvram.Services>]>([
    ["readFile", ByteChannel.readFile("a.txt")],
    ["a parameter", Parameters.argument(Parameters.parse(["a.txt"]))],
  ])("takes one read and one stat as %s, if it is small", async (_, reading) => {
    const { result } = await observe(callsOf(reading), { files: { "a.txt": "one line\n" } })
    expect(result).toEqual(["stat", "open", "read"])
  })

  it("is not read at all if it is over the limit", async () => {
    const reading = Effect.provide(ByteChannel.readFile("a"), Limits.layer({ inputSize: 3 }))
    const { result } = await observe(callsOf(Effect.flip(reading)), { files: { a: "four" } })
    expect(result).toEqual(["stat", "open"])
  })

  it.each([
    [10, 0],
    [10, 4],
    [10, 11],
    [10, 200_000],
    [0, 10],
    [100_000, 10],
    [100_000, 100_001],
  ])("comes whole if it changes from %i bytes to %i as it is opened", async (before, after) => {
    const changed = "abc".repeat(after).slice(0, after)
    const reading = Effect.updateService(ByteChannel.readFile("a"), FileSystem, (fs) => ({
      ...fs,
      open: (path: string) => Effect.zipRight(fs.writeFileString(path, changed), fs.open(path)),
    }))
    const { result } = await observe(reading, { files: { a: "x".repeat(before) } })
    expect(toText(result)).toBe(changed)
  })

  it.runIf(existsSync("/proc/sys/kernel/pid_max"))("comes whole from /proc", async () => {
    const path = "/proc/sys/kernel/pid_max"
    const bytes = await Effect.runPromise(Effect.provide(ByteChannel.readFile(path), NodeAvram.layer))
    expect(toText(bytes)).toBe(readFileSync(path, "utf8"))
  })
})

it("leaves no FiberRefs in a fiber that reads and writes files, devices and pipes", async () => {
  const [file, pipe] = [join(testFolder(), "file"), join(testFolder(), "pipe")]
  execFileSync("mkfifo", [pipe])
  const put = (sink: ByteChannel.ByteSink) => sink.write(toBytes("text"))
  const work = Effect.gen(function* () {
    for (const path of [file, "/dev/null"]) {
      yield* ByteChannel.writeFile(path, put)
      yield* ByteChannel.appendFile(path, put)
      yield* ByteChannel.readFile(path)
      yield* Effect.scoped(Effect.flatMap(ByteChannel.openSource(path), ByteChannel.readAll))
    }
    const writer = yield* Effect.fork(ByteChannel.writeFile(pipe, put))
    yield* ByteChannel.readFile(pipe)
    yield* Fiber.await(writer)
  })
  const entries = Effect.map(Effect.getFiberRefs, ({ locals }) => Array.from(locals.values()).flat().length)
  const [first, later] = await Effect.all([
    Effect.zipRight(work, entries),
    Effect.zipRight(Effect.repeatN(work, 3), entries),
  ]).pipe(Effect.provide(NodeAvram.layer), Effect.runPromise)
  expect(later).toBe(first)
})
