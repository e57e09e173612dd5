import { execFileSync } from "node:child_process"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { SystemError } from "@effect/platform/Error"
import { FileSystem } from "@effect/platform/FileSystem"
import { afterEach, beforeEach, describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import { receivedList } from "../../src/files/RawFile.js"
import * as NodeAvram from "../../src/node/NodeAvram.js"
import { toBytes, toText } from "../../src/bytes/bytes.js"
import type * as Errors from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import { observe } from "../support/host.js"
import { type ErrorOf, raw } from "../support/trees.js"

const put = (text: string) => (sink: ByteChannel.ByteSink) => sink.write(toBytes(text))

describe("in memory", () => {
  it("gives back what was put back, last first, and passes over empty chunks", () => {
    const source = ByteChannel.fromChunks(["", "c", "", "d"])
    Effect.runSync(Effect.forEach(["b", "", "a"], (text) => source.unread(toBytes(text))))
    const chunks = Effect.runSync(Effect.replicateEffect(source.read, 5))
    expect(chunks.map((chunk) => Option.getOrNull(Option.map(chunk, toText)))).toEqual([
      "a",
      "b",
      "c",
      "d",
      null,
    ])
  })

  it("keeps the old file if bytes were lost, even when the writer goes on", async () => {
    const writing = Effect.flip(ByteChannel.writeFile("a", (sink) => Effect.ignore(put("new")(sink))))
    const { result, files } = await observe(writing, { files: { a: "old" }, failures: [{ kind: "NoSpace" }] })
    expect([result.message, files]).toEqual(["can't write to a; No space left on device", { a: "old" }])
  })

  it("writes in place a file that cannot be renamed over", async () => {
    const busy = new SystemError({ module: "FileSystem", method: "rename", reason: "Busy" })
    const writing = Effect.updateService(ByteChannel.writeFile("a", put("new")), FileSystem, (host) => ({
      ...host,
      rename: () => Effect.fail(busy),
    }))
    expect((await observe(writing, { files: { a: "old" } })).files).toEqual({ a: "new" })
  })

  it.each([
    ["ERR_ACCESS_DENIED", "new"],
    ["ENOTSUP", "new"],
    ["EIO", "old"],
  ])("after fsync fails with %s, holds the %s contents", async (code, contents) => {
    const sync = Effect.fail(
      new SystemError({ module: "FileSystem", method: "sync", reason: "Unknown", cause: { code } }),
    )
    const writing = Effect.updateService(ByteChannel.writeFile("a", put("new")), FileSystem, (host) => ({
      ...host,
      open: (...call) => Effect.map(host.open(...call), (file) => ({ ...file, sync })),
    }))
    const { result, files } = await observe(Effect.isSuccess(writing), { files: { a: "old" } })
    expect([result, files]).toEqual([contents === "new", { a: contents }])
  })

  it("fails an append whose close fails", async () => {
    const { result } = await observe(Effect.flip(ByteChannel.appendFile("a", put("new"))), {
      failures: [{ kind: "FailedClose" }],
    })
    expect(result).toMatchObject({ _tag: "CantClose", filename: "a", reason: "EIO" })
  })
})

describe("on the real file system", () => {
  let folder = ""
  const at = (name: string) => `${folder}/${name}`
  const textOf = (name: string) => fs.readFileSync(at(name), "utf8")
  const modeOf = (name: string) => fs.statSync(at(name)).mode & 0o777
  const run = <A, E>(effect: Effect.Effect<A, E, NodeAvram.Services>) =>
    Effect.runPromise(Effect.provide(effect, NodeAvram.layer))

  beforeEach(() => {
    folder = fs.mkdtempSync(`${tmpdir()}/avram é `)
    fs.writeFileSync(at("a"), "old")
  })
  afterEach(() => fs.rmSync(folder, { recursive: true }))

  it("reads files of any size", async () => {
    for (const size of [0, 1, 20e6]) {
      const contents = Buffer.alloc(size, "abc")
      fs.writeFileSync(at("a"), contents)
      expect(contents.equals(await run(ByteChannel.readFile(at("a"))))).toBe(true)
    }
  })

  it.each([
    ["nope", "No such file or directory"],
    [".", "Is a directory"],
    ["a\0", "Invalid argument"],
  ])("says why %j cannot be read", async (name, reason) => {
    expect((await run(Effect.flip(ByteChannel.readFile(at(name))))).message).toBe(
      `can't read ${at(name)}; ${reason}`,
    )
  })

  it("stops reading an endless device at the limit", async () => {
    const reading = Effect.provide(ByteChannel.readFile("/dev/zero"), Limits.layer({ inputSize: 1e6 }))
    expect(await run(Effect.flip(reading))).toMatchObject({ _tag: "MemoryOverflow", limit: "inputSize" })
  })

  it("passes lists through a FIFO as they are written", async () => {
    execFileSync("mkfifo", [at("pipe")])
    const exchange = Effect.gen(function* () {
      const heard = yield* Deferred.make<void>()
      const writer = ByteChannel.writeFile(at("pipe"), (sink) =>
        Effect.all([put("d")(sink), heard, put("\n<rest")(sink)]),
      )
      const writing = yield* Effect.fork(writer)
      const source = yield* ByteChannel.openSource(at("pipe"))
      const first = yield* Effect.tap(receivedList(source), () => Deferred.succeed(heard, undefined))
      const second = yield* receivedList(source)
      yield* Fiber.join(writing)
      return [raw(first), raw(second), toText(yield* ByteChannel.readAll(source))]
    })
    expect(await run(Effect.scoped(exchange))).toEqual(["d\n", "<\n", "rest"])
    expect(fs.statSync(at("pipe")).isFIFO()).toBe(true)
  })

  it("can be interrupted while a FIFO has no other end", async () => {
    execFileSync("mkfifo", [at("pipe")])
    for (const waiting of [
      Effect.ignore(ByteChannel.readFile(at("pipe"))),
      Effect.ignore(ByteChannel.writeFile(at("pipe"), put("x"))),
    ]) {
      expect(await run(Effect.timeoutOption(waiting, 50))).toEqual(Option.none())
      // Lets the abandoned open finish.
      const both = await fs.promises.open(at("pipe"), "r+")
      await new Promise((resolve) => setTimeout(resolve, 50))
      await both.close()
    }
  })

  it("shows the old file until the new one is whole", async () => {
    const during = await run(
      ByteChannel.writeFile(at("a"), (sink) => Effect.map(put("new")(sink), () => textOf("a"))),
    )
    expect([during, textOf("a"), fs.readdirSync(folder)]).toEqual(["old", "new", ["a"]])
  })

  it.each([
    ["a failure", Effect.fail("no")],
    ["a defect", Effect.die("no")],
    ["an interruption", Effect.interrupt],
  ])("leaves the old file and no other after %s", async (_, ending) => {
    for (const name of ["a", "b"]) {
      await run(
        Effect.exit(ByteChannel.writeFile(at(name), (sink) => Effect.zipRight(put("new")(sink), ending))),
      )
    }
    expect([textOf("a"), fs.readdirSync(folder)]).toEqual(["old", ["a"]])
  })

  it("leaves the old file whole until an interruption comes too late, and then the new one", async () => {
    const contents = new Set<string>()
    // The interruption comes after more and more system calls, until it comes after the end.
    for (let calls = 0, isInterrupted = true; isInterrupted; calls += 1 + (calls >> 4)) {
      fs.writeFileSync(at("a"), "old")
      const later = Effect.replicateEffect(
        Effect.promise(() => fs.promises.stat(folder)),
        calls,
      )
      const exit = await run(
        Effect.flatMap(Effect.fork(ByteChannel.writeFile(at("a"), put("new"))), (fiber) =>
          Effect.zipRight(later, Fiber.interrupt(fiber)),
        ),
      )
      isInterrupted = exit._tag === "Failure"
      contents.add(textOf("a"))
      expect(fs.readdirSync(folder)).toEqual(["a"])
    }
    expect([...contents]).toEqual(["old", "new"])
  })

  it("keeps permissions, and lets those who may read a script run it", async () => {
    fs.chmodSync(at("a"), 0o640)
    await run(ByteChannel.writeFile(at("a"), put("new")))
    expect(modeOf("a")).toBe(0o640)
    await run(ByteChannel.writeFile(at("a"), (sink) => sink.markExecutable!))
    expect(modeOf("a")).toBe(0o750)
  })

  it("gives a new file the usual permissions, under a name as long as any", async () => {
    await run(ByteChannel.writeFile(at("é".repeat(127)), put("new")))
    expect(modeOf("é".repeat(127))).toBe(modeOf("a"))
  })

  it("writes through symbolic links, even to a file that is not there yet", async () => {
    fs.mkdirSync(at("sub"))
    fs.symlinkSync("../a", at("sub/near"))
    fs.symlinkSync(at("sub/near"), at("far"))
    fs.symlinkSync("b", at("dangling"))
    await run(Effect.forEach(["far", "dangling"], (name) => ByteChannel.writeFile(at(name), put(name))))
    expect([textOf("a"), textOf("b")]).toEqual(["far", "dangling"])
    expect(["far", "sub/near", "dangling"].every((name) => fs.lstatSync(at(name)).isSymbolicLink())).toBe(
      true,
    )
  })

  it("writes to the very file that a descriptor's name stands for", async () => {
    const descriptor = fs.openSync(at("a"), "r+")
    await run(ByteChannel.writeFile(`/dev/fd/${descriptor}`, put("new")))
    expect(fs.readFileSync(descriptor, "utf8")).toBe("new")
    fs.closeSync(descriptor)
  })

  it.runIf(fs.existsSync("/dev/full"))("writes to a device, and says if it is full", async () => {
    const error = await run(Effect.flip(ByteChannel.writeFile("/dev/full", put("new"))))
    expect(error.message).toBe("can't write to /dev/full; No space left on device")
  })

  it.each([
    [".", "Is a directory"],
    ["a/b", "Not a directory"],
    ["loop", "Too many levels of symbolic links"],
  ])("says why %j cannot be written", async (name, reason) => {
    fs.symlinkSync("loop", at("loop"))
    expect((await run(Effect.flip(ByteChannel.writeFile(at(name), put("new"))))).message).toBe(
      `can't write ${at(name)}; ${reason}`,
    )
  })

  // Root may write anything.
  it.skipIf(process.getuid?.() === 0)(
    "obeys the file's own permissions rather than its folder's",
    async () => {
      fs.writeFileSync(at("locked"), "old", { mode: 0o444 })
      expect(await run(Effect.flip(ByteChannel.writeFile(at("locked"), put("new"))))).toMatchObject({
        reason: "EACCES",
      })
      fs.chmodSync(folder, 0o555)
      await run(ByteChannel.writeFile(at("a"), put("new"))).finally(() => fs.chmodSync(folder, 0o755))
      expect([textOf("locked"), textOf("a")]).toEqual(["old", "new"])
    },
  )
})

it("has exact error types", () => {
  expectTypeOf<ErrorOf<typeof ByteChannel.openSource>>().toEqualTypeOf<Errors.CantRead>()
  expectTypeOf<ErrorOf<typeof ByteChannel.readFile>>().toEqualTypeOf<
    Errors.CantRead | Errors.MemoryOverflow
  >()
  expectTypeOf<
    ErrorOf<
      typeof ByteChannel.writeFile<void, "own", never> | typeof ByteChannel.appendFile<void, "own", never>
    >
  >().toEqualTypeOf<"own" | Errors.CantWrite | Errors.CantClose>()
})
