import * as fc from "effect/FastCheck"
import { expect, it } from "vitest"
import * as Code from "../../src/code/Code.js"
import { avram } from "./inMemory.js"
import { raw } from "../support/trees.js"
import { printing } from "./programs.js"

const files = {
  show: raw(printing(Code.identity)),
  "same.avm": raw(Code.identity),
  "a.txt": "text\n",
  "sub/d.avm": `#preamble\n${raw(Code.cat)}`,
  empty: "",
}

const pieces = fc.constantFrom(
  ..."- -- = , . / ../ ~ * : 1 e 0.1.0 \0 \n é \udce9 __proto__ constructor open sub d a.txt empty".split(
    " ",
  ),
)
const word = fc.oneof(
  fc.array(pieces, { maxLength: 4 }).map((parts) => parts.join("")),
  fc.fullUnicodeString({ maxLength: 6 }),
)
// Without -b, under which these programs rightly never end.
const option = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom(..."acdfilmpqrstu".split("").map((letter) => `-${letter}`)) },
  fc
    .tuple(fc.constantFrom("-", "--", "-.", "--emulation=", "--open=", "--code="), word)
    .map((parts) => parts.join("")),
  fc.constantFrom("--show-code", "--code=identity", "--emulation=0.0.0", "-V"),
)
const commandLine = fc
  .tuple(
    fc.array(option, { maxLength: 2 }),
    fc.oneof({ weight: 8, arbitrary: fc.constantFrom("show", "same") }, word),
    fc.array(fc.oneof(word, option, fc.constantFrom(...Object.keys(files))), { maxLength: 3 }),
  )
  .map(([options, codeFile, parameters]) => ["--jail", ...options, codeFile, ...parameters])

it("ends any command line in a result or a message, and never in a defect", async () => {
  const statuses = new Set<number>()
  await fc.assert(
    fc.asyncProperty(commandLine, word, async (args, searchPath) => {
      const { exit, stderr } = await avram({
        args,
        files,
        stdin: "ab\n",
        env: { AVMINPUTS: `${searchPath}:.` },
      })
      statuses.add(exit)
      if (exit !== 0) expect(stderr).toMatch(/\S.*\n$/s)
    }),
    { seed: 1, numRuns: Number(process.env.AVRAM_PROPERTY_RUNS ?? 120) },
  )
  expect(statuses).toEqual(new Set([0, 1]))
})
