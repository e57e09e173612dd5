// dist/bin.js and its code cache, which `npm ci` and `npm run build` make.
import { copyFileSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import { describe, expect, it, vi } from "vitest"
import { start, testFolder } from "./node/childProgram.js"

const dist = fileURLToPath(new URL("../dist/", import.meta.url))
const example = fileURLToPath(new URL("../examples/sierpinski.avm", import.meta.url))
const isCache = (name: string) => name.endsWith(".cache")

/** A copy of the command, with its cache changed or left out. */
const copyOfCommand = (change: (cache: Buffer) => Uint8Array | undefined): string => {
  const folder = testFolder()
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }')
  for (const name of ["bin.js", "command.cjs"]) copyFileSync(join(dist, name), join(folder, name))
  for (const name of readdirSync(dist).filter(isCache)) {
    const cache = change(readFileSync(join(dist, name)))
    if (cache !== undefined) writeFileSync(join(folder, name), cache)
  }
  return folder
}

const expectTriangle = async (...command: ReadonlyArray<string>) => {
  const { status, stdout, stderr } = await start(process.execPath, [...command, "--parameterized", example])
    .ending
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" })
  expect(stdout.endsWith(`\n${"/\\".repeat(16)}\n`)).toBe(true)
}

describe("the command", () => {
  it("starts from its code cache, which V8 accepts", async () => {
    vi.stubEnv("NODE_OPTIONS", undefined)
    const probe = join(testFolder(), "probe.mjs")
    const launcher = JSON.stringify(pathToFileURL(join(dist, "bin.js")))
    writeFileSync(probe, `import { script } from ${launcher}; console.error(script.cachedDataRejected)`)
    const { ending } = start(process.execPath, [probe, "--parameterized", example])
    vi.unstubAllEnvs()
    expect(await ending).toMatchObject({ status: 0, stderr: "false\n" })
  })

  it("runs through a symbolic link, as npm installs it", () => {
    const link = join(testFolder(), "avram")
    symlinkSync(join(dist, "bin.js"), link)
    return expectTriangle(link)
  })

  it.each(["--disallow-code-generation-from-strings", "--max-old-space-size=512"])("runs under %s", (flag) =>
    expectTriangle(flag, join(dist, "bin.js")),
  )

  it.each([
    ["missing, as under another version of Node", () => undefined],
    ["zeroed at its end", (cache: Buffer) => cache.fill(0, cache.length >> 2)],
    ["zeroed in one block", (cache: Buffer) => cache.fill(0, 8192, 12_288)],
    ["cut short", (cache: Buffer) => cache.subarray(0, 1000)],
  ])("runs if its cache is %s, and writes none", async (_, change) => {
    const folder = copyOfCommand(change)
    const before = readdirSync(folder)
    await expectTriangle(join(folder, "bin.js"))
    expect(readdirSync(folder)).toEqual(before)
  })
})
