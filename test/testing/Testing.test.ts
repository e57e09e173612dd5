import { FileSystem } from "@effect/platform/FileSystem"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Layer, ManagedRuntime, Option, TestClock } from "effect"
import * as Text from "../../src/data/Text.js"
import * as Tree from "../../src/tree/Tree.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as NodeAvram from "../../src/node/NodeAvram.js"
import { toBytes, toText } from "../../src/bytes/bytes.js"
import * as ProgramName from "../../src/services/ProgramName.js"
import * as Reporter from "../../src/services/Reporter.js"
import * as Stdio from "../../src/services/Stdio.js"
import * as Version from "../../src/services/Version.js"
import * as Testing from "../../src/testing/Testing.js"

const save = (path: string) => ByteChannel.writeFile(path, (sink) => sink.write(toBytes("new")))
const files = { "out/a": "old", "out/b": "old", c: "old" }

describe("options", () => {
  it.effect("script standard input, one item to a read", () =>
    Effect.gen(function* () {
      const { stdin, isTerminal } = yield* Stdio.Stdio
      const reads = yield* Effect.replicateEffect(stdin.read, 3)
      expect(reads.map((chunk) => Option.getOrNull(Option.map(chunk, toText)))).toEqual(["one", "A", null])
      expect(isTerminal).toEqual({ stdin: true, stdout: false, stderr: false })
    }).pipe(
      Effect.provide(Testing.layer({ stdin: ["one", Uint8Array.of(65)], isTerminal: { stdin: true } })),
    ),
  )

  it.effect("give each use of the layer a host of its own", () =>
    Effect.gen(function* () {
      const layer = Testing.layer({ files })
      yield* Effect.provide(save("c"), layer)
      expect(yield* Effect.provide(Testing.files, layer)).toEqual(files)
    }),
  )

  it.effect("date files by the clock", () =>
    Effect.gen(function* () {
      yield* TestClock.setTime(983_703_400_000)
      yield* save("file")
      const { mtime } = yield* (yield* FileSystem).stat("file")
      expect(mtime).toEqual(Option.some(new Date(983_703_400_000)))
    }).pipe(Effect.provide(Testing.layer())),
  )
})

describe("an injected failure", () => {
  it.effect.each([
    { kind: "NoSpace", message: "can't write to out/a; No space left on device" },
    { kind: "NoPermission", message: "can't write out/a; Permission denied" },
    { kind: "FailedClose", message: "can't close out/a; Input/output error" },
  ] as const)("$kind spoils an overwrite of that file alone, and leaves the old one", ({ kind, message }) =>
    Effect.gen(function* () {
      yield* Testing.inject({ kind, path: "./out/a" })
      expect((yield* Effect.flip(save("out/a"))).message).toBe(message)
      yield* save("out/b")
      expect(yield* Testing.files).toEqual({ ...files, "out/b": "new" })
    }).pipe(Effect.provide(Testing.layer({ files }))),
  )

  it.effect("reaches a file with a long name, and not a hidden file with a similar one", () =>
    Effect.gen(function* () {
      const long = "n".repeat(100)
      for (const path of [long, "c"]) yield* Testing.inject({ kind: "NoSpace", path })
      expect((yield* Effect.flip(save(long))).reason).toBe("ENOSPC")
      yield* ByteChannel.appendFile(".c.log", (sink) => sink.write(toBytes("new")))
      expect(yield* Testing.files).toEqual({ ".c.log": "new" })
    }).pipe(Effect.provide(Testing.layer())),
  )

  it.effect("covers a folder's contents, or every file, until it is healed", () =>
    Effect.gen(function* () {
      const saved = Effect.forEach(["out/a", "out/new", "outer"], (path) => Effect.isSuccess(save(path)))
      expect(yield* saved).toEqual([false, false, true])
      yield* Testing.inject({ kind: "NoSpace" })
      expect(yield* saved).toEqual([false, false, false])
      yield* Testing.heal
      expect(yield* saved).toEqual([true, true, true])
    }).pipe(Effect.provide(Testing.layer({ files, failures: [{ kind: "NoSpace", path: "out" }] }))),
  )

  it.effect("refuses reading", () =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(ByteChannel.readFile("c"))).toMatchObject({
        _tag: "CantRead",
        reason: "EACCES",
      })
    }).pipe(Effect.provide(Testing.layer({ files, failures: [{ kind: "NoPermission" }] }))),
  )

  it.effect("reaches a standard stream only by its name", () =>
    Effect.gen(function* () {
      const { stdout } = yield* Stdio.Stdio
      yield* stdout.write(toBytes("kept"))
      yield* Testing.inject({ kind: "NoSpace", path: Stdio.names.stdout })
      expect(yield* Reporter.run(stdout.write(toBytes("lost")))).toBe(1)
      expect(yield* Testing.stdout).toBe("kept")
      expect(yield* Testing.stderr).toBe("avram: can't write to standard output; No space left on device\n")
    }).pipe(Effect.provide(Testing.layer({ failures: [{ kind: "NoSpace" }] }))),
  )
})

describe("two runtimes in one process", () => {
  const identity = Effect.all([Version.version, ProgramName.programName])

  it.each([
    ["NodeAvram.layer", Layer.orDie(NodeAvram.layer)],
    ["Testing.layer", Testing.layer()],
  ] as const)("keep different versions and program names under %s", async (_, layer) => {
    const make = () => ManagedRuntime.make<NodeAvram.Services, never>(layer)
    const [old, recent] = [make(), make()]
    await old.runPromise(Effect.all([Version.setVersion("0.0.0"), ProgramName.setProgramName("old")]))
    await recent.runPromise(ProgramName.setProgramName("recent"))

    expect(await old.runPromise(identity)).toEqual(["0.0.0", "old"])
    expect(await recent.runPromise(identity)).toEqual([Version.current, "recent"])
    const text = Text.strung("some text")
    expect(Tree.equals(await old.runPromise(text), await recent.runPromise(text))).toBe(false)
    await Promise.all([old.dispose(), recent.dispose()])
  })

  it.effect("can each be given them by layer", () =>
    Effect.gen(function* () {
      const old = Layer.merge(Testing.layer({ programName: "old" }), Version.layerEmulating("0.0.0"))
      const both = [Effect.provide(identity, old), Effect.provide(identity, Testing.layer())]
      expect(yield* Effect.all(both, { concurrency: 2 })).toEqual([
        ["0.0.0", "old"],
        [Version.current, "avram"],
      ])
    }),
  )
})
