// What an overwrite keeps on a real file system.
import { execFileSync, spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import { join } from "node:path"
import { type File, FileSystem } from "@effect/platform/FileSystem"
import { SystemError } from "@effect/platform/Error"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as ByteChannel from "../../../src/files/ByteChannel.js"
import * as NodeAvram from "../../../src/node/NodeAvram.js"
import { testFolder } from "../childProgram.js"

const oldFile = (): { folder: string; path: string } => {
  const folder = testFolder()
  const path = join(folder, "out.txt")
  Fs.writeFileSync(path, "the old contents", { mode: 0o600 })
  return { folder, path }
}

const writing = (path: string, text = "new") =>
  ByteChannel.writeFile(path, (sink) => sink.write(Buffer.from(text)))
const output = (command: string, ...args: Array<string>) => execFileSync(command, args, { encoding: "utf8" })
const works = (command: string, ...args: Array<string>) => spawnSync(command, args).status === 0

describe.runIf(process.platform === "linux").each([
  ["NodeAvram.layer", NodeAvram.layer],
  ["the platform's layer alone", NodeFileSystem.layer],
] as const)("an overwrite under %s", (_, layer) => {
  const run = <A, E>(effect: Effect.Effect<A, E, FileSystem>) =>
    Effect.runPromise(Effect.provide(effect, layer))

  it("keeps the ACL and the extended attributes", async ({ skip }) => {
    const { path } = oldFile()
    if (!works("setfacl", "-m", "u:1234:rw", path) || !works("setfattr", "-n", "user.tag", "-v", "red", path))
      skip("needs setfacl and setfattr, and a file system that takes them")
    const before = output("getfattr", "--absolute-names", "-d", "-m", "-", path)
    await run(writing(path))
    expect(output("getfattr", "--absolute-names", "-d", "-m", "-", path)).toBe(before)
    expect(Fs.readFileSync(path, "utf8")).toBe("new")
  })

  it("does not take on the directory's default ACL", async ({ skip }) => {
    const { folder, path } = oldFile()
    Fs.chmodSync(path, 0o640)
    if (!works("setfacl", "-d", "-m", "u:1234:rw", folder))
      skip("needs setfacl, and a file system that takes it")
    await run(writing(path))
    expect(output("getfacl", "-pn", "--omit-header", path)).toBe("user::rw-\ngroup::r--\nother::---\n\n")
  })

  it("reaches the target of a link whose name is Latin-1", async () => {
    const folder = testFolder()
    const target = Buffer.from(`${folder}/caf\xe9`, "latin1")
    Fs.symlinkSync(target, join(folder, "out.txt"))
    for (const text of ["made", "changed"]) {
      await run(writing(join(folder, "out.txt"), text))
      expect([Fs.readFileSync(target, "utf8"), Fs.readdirSync(folder).length]).toEqual([text, 2])
    }
  })

  it("reaches every hard link, with one whole text however many fibers write", async () => {
    const { folder, path } = oldFile()
    Fs.linkSync(path, join(folder, "other"))
    const texts = ["a", "b", "c", "d"].map((letter, index) => letter.repeat((4 - index) << 20))
    await run(Effect.forEach(texts, (text) => writing(path, text), { concurrency: "unbounded" }))
    expect(texts.includes(Fs.readFileSync(join(folder, "other"), "utf8"))).toBe(true)
    expect(Fs.readdirSync(folder)).toEqual(["other", "out.txt"])
  })
})

it.runIf(process.platform === "linux")("an ordinary overwrite leaves a reader the old file", async () => {
  const { path } = oldFile()
  const reader = Fs.openSync(path, "r")
  await Effect.runPromise(Effect.provide(writing(path), NodeAvram.layer))
  expect(Fs.readFileSync(reader, "utf8")).toBe("the old contents")
  Fs.closeSync(reader)
})

describe.runIf(process.platform === "linux")("an overwrite under NodeAvram.layer", () => {
  const overwrite = (path: string) => Effect.runPromise(Effect.provide(writing(path), NodeAvram.layer))
  const attributesOf = (path: string) =>
    output("getfattr", "--absolute-names", "-d", "-m", "-", "-e", "hex", path)

  it("renames a file with an ACL, attributes and special bits, and keeps them all", async ({ skip }) => {
    const { folder, path } = oldFile()
    if (process.getuid?.() === 0) Fs.chownSync(path, 1234, 4321)
    Fs.chmodSync(path, 0o1640)
    const commands = [
      ["setfacl", "-d", "-m", "u:999:r", folder],
      ["setfacl", "-m", "u:1234:rw", path],
      ["setfattr", "-n", "user.empty", path],
      ["setfattr", "-n", "user.bytes", "-v", "0x00ff00", path],
    ] as const
    if (!commands.every(([command, ...args]) => works(command, ...args)))
      skip("needs setfacl and setfattr, and a file system that takes them")
    const [{ ino, uid, gid, mode }, attributes] = [Fs.statSync(path), attributesOf(path)]
    await overwrite(path)
    expect(Fs.statSync(path)).toMatchObject({ uid, gid, mode, size: 3 })
    expect(Fs.statSync(path).ino).not.toBe(ino)
    expect(attributesOf(path)).toBe(attributes)
  })

  it("writes in place a file with an attribute whose name is not UTF-8", async ({ skip }) => {
    const { path } = oldFile()
    if (!works("sh", "-c", `setfattr -n "$(printf 'user.caf\\351')" -v x "$0"`, path))
      skip("needs setfattr, and a file system that takes it")
    const { ino } = Fs.statSync(path)
    await overwrite(path)
    expect(Fs.statSync(path)).toMatchObject({ ino, size: 3 })
  })
})

describe("when writing in place fails half way", () => {
  /** The first `failures` writes to the file itself do half of their work. */
  const failing = (path: string, failures: number) =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      const spoiled = (file: File): File => {
        const writeAll = file.writeAll.bind(file)
        const full = new SystemError({
          module: "FileSystem",
          method: "write",
          reason: "Unknown",
          description: "ENOSPC",
        })
        return Object.assign(file, {
          writeAll: (bytes: Uint8Array) =>
            failures-- > 0
              ? Effect.zipRight(writeAll(bytes.subarray(0, bytes.length >> 1)), full)
              : writeAll(bytes),
        })
      }
      const open: FileSystem["open"] = (name, options) =>
        Effect.map(fs.open(name, options), (file) => (name === path ? spoiled(file) : file))
      return yield* Effect.flip(
        Effect.provideService(writing(path, "x".repeat(100)), FileSystem, { ...fs, open }),
      )
    }).pipe(Effect.provide(NodeFileSystem.layer), Effect.runPromise)

  it("the old contents are put back", async () => {
    const { folder, path } = oldFile()
    expect(await failing(path, 1)).toMatchObject({ _tag: "CantWrite", reason: "ENOSPC" })
    expect([Fs.readFileSync(path, "utf8"), Fs.readdirSync(folder)]).toEqual(["the old contents", ["out.txt"]])
  })

  it("they stay beside the file if that fails too", async () => {
    const { folder, path } = oldFile()
    await failing(path, 2)
    const [spare] = Fs.readdirSync(folder).filter((name) => /^\.out\.txt\.\w+\.old$/.test(name))
    expect(Fs.readFileSync(join(folder, spare!), "utf8")).toBe("the old contents")
  })
})
