import { readFileSync } from "node:fs"
import { expect } from "vitest"
import type { CommandLine, Observed } from "../cli/inMemory.js"

/** The cases in one file of `cases/`. */
export const casesIn = <Case>(file: string): ReadonlyArray<Case> =>
  readFileSync(new URL(`cases/${file}.jsonl`, import.meta.url), "utf8")
    .trim()
    .split("\n")
    .map((line): Case => JSON.parse(line))

/** A recorded run of the command. */
export interface Run extends CommandLine {
  readonly name: string
  readonly expect: Partial<Observed> & { readonly stdoutMatches?: string; readonly stderrMatches?: string }
}

export const expectRecorded = (run: Run, seen: Observed): void => {
  const { stdoutMatches = "", stderrMatches = "", ...exact } = run.expect
  expect(seen).toEqual({ ...seen, ...exact })
  expect(seen.stdout).toMatch(new RegExp(stdoutMatches))
  expect(seen.stderr).toMatch(new RegExp(stderrMatches))
}
