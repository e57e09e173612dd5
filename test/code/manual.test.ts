// Holds docs/combinators.md to the machine: its examples, its forms and its tables of notation.
import { readFileSync } from "node:fs"
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Code from "../../src/code/Code.js"
import { forms, Op } from "../../src/code/forms.js"
import { namedFields } from "../../src/code/parts.js"
import * as Libraries from "../../src/libraries/Libraries.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"

const page = readFileSync(new URL("../../docs/combinators.md", import.meta.url), "utf8")
const names = [...forms.slice(0, Op.Hook).map(({ name }) => name), ...namedFields.values()]

/** One spelling for each tree, so that trees can be compared as text. */
const normalised = (text: string) => Code.showData(Effect.runSync(Code.parseData(text)))

const blocksIn = (text: string) => Array.from(text.matchAll(/^```.*\n([^]*?)^```/gm), ([, block]) => block!)
const EXAMPLE = /([^]+?) {2}on (.+?) {2}(gives|raises) (.+)\n/g
const examplesIn = (text: string) =>
  blocksIn(text).flatMap((block) =>
    Array.from(block.matchAll(EXAMPLE), ([, program = "", argument = "", verb = "", result = ""]) => ({
      program: program.trim(),
      argument,
      verb,
      result,
    })),
  )

it("has nothing in its blocks but examples", () => {
  expect(blocksIn(page).join("").replace(EXAMPLE, "")).toBe("")
})

it.live.each(examplesIn(page))("$program on $argument", ({ program, argument, verb, result }) =>
  Effect.gen(function* () {
    const seen = yield* Machine.apply(yield* Code.parse(program), yield* Code.parseData(argument)).pipe(
      Effect.map((value) => ["gives", Code.showData(value)]),
      Effect.catchTag("UncaughtException", ({ exception }) =>
        Effect.succeed(["raises", Code.showData(exception)]),
      ),
    )
    expect(seen).toEqual([verb, normalised(result)])
  }).pipe(Effect.provide([Version.layer, Libraries.layer])),
)

it.each(names)("gives %s a section, with its form and an example", (name) => {
  const section = page.split(/^#{2,3} /m).find((each) => each.startsWith(`${name}\n`)) ?? ""
  const [, call = "", form = ""] = /^`(.+?)` has the form `(.+?)`\. It /m.exec(section) ?? []
  const operands = "N = (nil, nil); f = cat; g = reverse; p = member; w = tail.head; k = 'k'; l = 'l';"
  expect(call.split("(")[0]).toBe(name)
  expect(normalised(operands + form)).toBe(normalised(operands + call))
  expect(
    examplesIn(section)
      .map(({ program }) => program)
      .join(),
  ).toContain(name)
  expect(page).toContain(`[${name}](#${name})`)
  expect(Code).toHaveProperty(name)
})

it("is right about which notations are the same", () => {
  const rows = Array.from(page.matchAll(/^\| (`+) ?(.+?) ?\1 \|.*\| (`+) ?(.+?) ?\3 \|$/gm))
  expect(rows).toHaveLength(13)
  for (const [, , written, , same] of rows) expect(normalised(written!)).toBe(normalised(same!))
})
