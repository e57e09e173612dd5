import { readFileSync } from "node:fs"

/** The cases in one file of `cases/`. */
export const casesIn = <Case>(file: string): ReadonlyArray<Case> =>
  readFileSync(new URL(`cases/${file}.jsonl`, import.meta.url), "utf8")
    .trim()
    .split("\n")
    .map((line): Case => JSON.parse(line))
