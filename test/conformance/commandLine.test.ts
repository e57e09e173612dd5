import { writeFileSync } from "node:fs"
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest"
import { avram, type CommandLine, type Observed } from "../cli/inMemory.js"
import { testFolder } from "../node/childProgram.js"
import { casesIn } from "./recorded.js"

interface Case extends CommandLine {
  readonly name: string
  readonly expect: Partial<Observed> & { readonly stdoutMatches?: string; readonly stderrMatches?: string }
}

const check = async (testCase: Case) => {
  vi.stubEnv("TZ", testCase.env?.TZ ?? "UTC")
  const seen = await avram(testCase)
  const { stdoutMatches = "", stderrMatches = "", ...exact } = testCase.expect
  expect(seen).toEqual({ ...seen, ...exact })
  expect(seen.stdout).toMatch(new RegExp(stdoutMatches))
  expect(seen.stderr).toMatch(new RegExp(stderrMatches))
}

afterEach(() => void vi.unstubAllEnvs())

describe.each(["command-line", "differences"])("%s", (file) => {
  it.each(casesIn<Case>(file))("$name", check)
})

describe("interaction", () => {
  it.each(casesIn<Case>("interaction"))("$name", async (testCase) => {
    // The programs that it starts see the real working folder.
    const previous = process.cwd()
    process.chdir(testFolder())
    onTestFinished(() => process.chdir(previous))
    for (const [name, contents] of Object.entries(testCase.files ?? {}))
      writeFileSync(name, contents, "latin1")
    await check(testCase)
  })
})
