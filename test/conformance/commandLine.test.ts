import { writeFileSync } from "node:fs"
import { afterEach, describe, it, onTestFinished, vi } from "vitest"
import { avram } from "../cli/inMemory.js"
import { testFolder } from "../node/childProgram.js"
import { casesIn, expectRecorded, type Run } from "./recorded.js"

const check = async (run: Run) => {
  vi.stubEnv("TZ", run.env?.TZ ?? "UTC")
  expectRecorded(run, await avram(run))
}

afterEach(() => void vi.unstubAllEnvs())

describe.each(["command-line", "differences"])("%s", (file) => {
  it.each(casesIn<Run>(file))("$name", check)
})

describe("interaction", () => {
  it.each(casesIn<Run>("interaction"))("$name", async (testCase) => {
    // The programs that it starts see the real working folder.
    const previous = process.cwd()
    process.chdir(testFolder())
    onTestFinished(() => process.chdir(previous))
    for (const [name, contents] of Object.entries(testCase.files ?? {}))
      writeFileSync(name, contents, "latin1")
    await check(testCase)
  })
})
