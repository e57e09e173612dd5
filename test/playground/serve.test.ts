// What serve.mjs does to the folder that it is given.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { afterEach, beforeEach, expect, it } from "vitest"

const script = fileURLToPath(new URL("../../playground/serve.mjs", import.meta.url))

let root: string
beforeEach(() => void (root = mkdtempSync(join(tmpdir(), "avram-serve-"))))
afterEach(() => rmSync(root, { recursive: true }))

/** Starts the server, and stops it once it has said something. */
const serve = async (folder: string) => {
  const server = spawn(process.execPath, [script, folder])
  const closed = once(server, "close")
  const said = await Promise.race([once(server.stdout, "data"), once(server.stderr, "data")])
  server.kill()
  await closed
  return String(said)
}

it("refuses a folder of other files, and leaves them as they were", async () => {
  writeFileSync(join(root, "index.html"), "mine")
  expect(await serve(root)).toContain(`${root} holds other files`)
  expect(readdirSync(root)).toEqual(["index.html"])
  expect(readFileSync(join(root, "index.html"), "utf8")).toBe("mine")
})

it("deletes its previous build, and nothing else", async () => {
  const folder = join(root, "site")
  expect(await serve(folder)).toContain("The playground is at")
  const built = readdirSync(folder)
  for (const path of ["site/stale.js", "site/CNAME", "outside"]) writeFileSync(join(root, path), "")
  appendFileSync(join(folder, ".playground-files"), "\nstale.js\n../outside\n..\n.\n")
  expect(await serve(folder)).toContain("The playground is at")
  expect(readdirSync(folder).sort()).toEqual([...built, "CNAME"].sort())
  expect(readdirSync(root).sort()).toEqual(["outside", "site"])
})
