// Overwrites by a process that lacks a right or a package.
import { execFileSync } from "node:child_process"
import * as Fs from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { expect, it } from "vitest"
import { textFile, writing } from "../../cli/programs.js"
import { raw } from "../../support/trees.js"
import { bundled, testFolder } from "../childProgram.js"

const program = await bundled(new URL("overwriting.ts", import.meta.url))
const node = (...args: Array<string>) => execFileSync(process.execPath, args, { stdio: "pipe" })

const oldFile = () => {
  const folder = Fs.realpathSync(testFolder())
  const path = join(folder, "out.txt")
  Fs.writeFileSync(path, "the old contents", { mode: 0o640 })
  return { folder, path, ino: Fs.statSync(path).ino }
}

it("keeps a group that the writer is not in", ({ skip }) => {
  if (process.getuid?.() !== 0) skip("needs root, to become another user")
  const { folder, path } = oldFile()
  Fs.chownSync(folder, 1234, 1234)
  Fs.chownSync(path, 1234, 4321)
  node(program, path, "1234")
  expect(Fs.statSync(path)).toMatchObject({ uid: 1234, gid: 4321, mode: 0o100640, size: 3 })
  expect(Fs.readdirSync(folder)).toEqual(["out.txt"])
})

it.runIf(process.platform === "linux")("renames where the package is installed, even from a bundle", () => {
  const { path, ino } = oldFile()
  node(program, path)
  expect(Fs.statSync(path).ino).not.toBe(ino)
})

it.runIf(process.platform === "linux")("renames in the command too", () => {
  const { folder, path, ino } = oldFile()
  Fs.writeFileSync(join(folder, "write.avm"), raw(writing(textFile("out.txt", "new"))))
  const bin = fileURLToPath(new URL("../../../dist/bin.js", import.meta.url))
  execFileSync(process.execPath, [bin, "--jail", "--parameterized", "write.avm"], { cwd: folder })
  expect(Fs.statSync(path)).toMatchObject({ mode: 0o100640, size: 3 })
  expect(Fs.statSync(path).ino).not.toBe(ino)
})

it("writes in place where the package is missing", () => {
  const { path, ino } = oldFile()
  const alone = join(testFolder(), "program.cjs")
  Fs.copyFileSync(program, alone)
  node(alone, path)
  expect(Fs.statSync(path)).toMatchObject({ ino, mode: 0o100640, size: 3 })
})

const permitted = (folder: string, path: string) => {
  const flag = process.allowedNodeEnvironmentFlags.has("--permission")
    ? "--permission"
    : "--experimental-permission"
  return node(flag, "--no-warnings", "--allow-fs-read=*", `--allow-fs-write=${folder}/*`, program, path)
}

it("works under Node's permission model, which forbids fsync, native code and child processes", () => {
  const { folder, path } = oldFile()
  permitted(folder, path)
  expect([Fs.readFileSync(path, "utf8"), Fs.readdirSync(folder)]).toEqual(["new", ["out.txt"]])
})

it("says that permission is denied where that model forbids the write", () => {
  const { path } = oldFile()
  expect(() => permitted(testFolder(), path)).toThrow(`can't write ${path}; Permission denied`)
  expect(Fs.readFileSync(path, "utf8")).toBe("the old contents")
})
