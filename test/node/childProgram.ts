// Runs a TypeScript file as a process of its own, for what only a whole process can show.
import { type ChildProcess, spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync, symlinkSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { build } from "esbuild"
import { afterAll, onTestFinished } from "vitest"

export interface Ending {
  readonly status: number | null
  readonly signal: string | null
  readonly stdout: string
  readonly stderr: string
}

const newFolder = (cleanUp: (remove: () => void) => void): string => {
  const folder = mkdtempSync(join(tmpdir(), "avram-test-"))
  cleanUp(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** An empty folder that lasts as long as the test. */
export const testFolder = (): string => newFolder(onTestFinished)

/** Bundles a program once for a file of tests, since a bundle starts many times sooner. */
export const bundled = async (source: URL): Promise<string> => {
  const folder = newFolder(afterAll)
  const outfile = join(folder, "program.cjs")
  await build({
    entryPoints: [fileURLToPath(source)],
    outfile,
    bundle: true,
    platform: "node",
    external: ["gmp-wasm", "@lydell/node-pty", "highs", "lib-r-math.js"],
    alias: { "avram-effect": fileURLToPath(new URL("../../src/index.ts", import.meta.url)) },
    // From there the workers' bundles are found.
    define: { "import.meta.url": JSON.stringify(new URL("../../src/node/threads/", import.meta.url)) },
  })
  // The optional packages are not in the bundle.
  symlinkSync(fileURLToPath(new URL("../../node_modules", import.meta.url)), join(folder, "node_modules"))
  return outfile
}

/** Starts a command, which is killed if it outlives the test. One character of its output is one byte. */
export const start = (command: string, args: ReadonlyArray<string>, cwd: string = testFolder()) => {
  const child = spawn(command, args, { cwd })
  onTestFinished(() => void child.kill("SIGKILL"))
  child.stdin.on("error", () => {}) // it need not read all of its input
  return { child, ending: endingOf(child) }
}

const endingOf = async (child: ChildProcess): Promise<Ending> => {
  const output = { stdout: "", stderr: "" }
  for (const name of ["stdout", "stderr"] as const) {
    child[name]?.setEncoding("latin1").on("data", (text: string) => (output[name] += text))
  }
  await once(child, "close")
  return { status: child.exitCode, signal: child.signalCode, ...output }
}
