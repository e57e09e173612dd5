import * as Either from "effect/Either"
import { describe, expect, it } from "vitest"
import { help } from "../../src/cli/help.js"
import { parseOptions } from "../../src/cli/options.js"

const parse = (line: string) => parseOptions(line.split(" ").filter(Boolean))
const options = (line: string) => Either.getOrThrow(parse(line))
const action = (line: string) => options(line).action
const refusal = (line: string) => Either.getOrThrow(Either.flip(parse(line))).message

describe("the mode", () => {
  it.each(["p", "-f p", "-j p", "-r p", "-u p a --b", "-u -l p a", "-t -r p", "-n p"])(
    "%s filters",
    (line) => {
      expect(action(line)).toMatchObject({ mode: "filter", source: { file: "p" } })
    },
  )

  it.each(["p a", "p -r", "-p p", "-q p", "-a p", "-d p", "-m p", "-i p", "-s p", "-t p", "-.txt p"])(
    "%s takes parameters",
    (line) => {
      expect(action(line)).toMatchObject({ mode: "parameter", source: { file: "p" } })
    },
  )
})

describe("--jobs and --serve", () => {
  it("leave the shorter abbreviations their meaning", () => {
    expect(action("--j p")).toMatchObject({ switches: new Set(["jail"]) })
    expect(action("--s p")).toMatchObject({ switches: new Set(["step"]) })
  })

  it("take their values", () => {
    expect(action("--jobs=3 -l p")).toMatchObject({ jobs: 3 })
    expect(action("--serve=[::1]:7 --jobs=2")).toEqual({ _tag: "Serve", address: "[::1]:7", jobs: 2 })
  })

  it.each(["--jobs=0 p", "--jobs=257 p", "--jobs=two p", "--jobs=1.5 p"])("refuse %s", (line) => {
    expect(refusal(line)).toContain("--jobs takes a number from 1 to 256")
  })

  it("refuse a server a program", () => {
    expect(refusal("--serve=a:1 p")).toBe("--serve goes only with --jobs, but got p")
  })
})

describe("--code", () => {
  it.each([
    ["--code=cat", "filter", [], []],
    ["-l --code=cat", "filter", ["line-map"], []],
    ["--cod=cat --jail -r", "filter", ["jail", "raw-output"], []],
    ["--c --code=cat", "filter", ["choice-of-output"], []],
    ["--code=cat a -q", "parameter", [], ["a", "-q"]],
    ["--code=cat -q --size=3 -r", "parameter", ["quiet"], ["--size=3", "-r"]],
    ["--code=cat - a", "parameter", [], ["-", "a"]],
    ["--code=cat -- -r --", "parameter", [], ["-r", "--"]],
  ])("takes the place of the code file in `%s`", (line, mode, switches, parameters) => {
    expect(action(line)).toMatchObject({
      source: { text: "cat" },
      mode,
      switches: new Set(switches),
      parameters,
    })
  })

  it("is the program's own option after a code file", () => {
    expect(action("p --code=cat")).toMatchObject({ source: { file: "p" }, parameters: ["--code=cat"] })
  })
})

describe("spelling", () => {
  it("takes any prefix of a long option", () => {
    expect(action("--par --f --jail --qui p")).toMatchObject({
      switches: new Set(["parameterized", "force-text-input", "jail", "quiet"]),
    })
  })

  it("keeps --show-code out of abbreviation", () => {
    expect(action("--s p")).toMatchObject({ switches: new Set(["step"]) })
    expect(refusal("--show p")).toBe("unrecognized option: --show")
    expect(action("--show-code p")).toEqual({ _tag: "ShowCode", source: { file: "p" } })
  })

  it("tells --emulation from --external-libraries by the equals sign", () => {
    expect(options("--e=0.1.0 -emulation=0.2.0 p").emulations).toEqual(["0.1.0", "0.2.0"])
    expect(action("--e")).toEqual({ _tag: "Describe", libraries: true, version: false })
  })

  it("takes servers with or without an equals sign", () => {
    expect(action("--open=a:1,b:2 --open c:3 --open p")).toMatchObject({
      servers: ["a:1,b:2", "c:3"],
      source: { file: "p" },
    })
  })

  it.each(["-h", "--help", "--he", "-help", "-r -l -h --wrong"])("%s asks for help", (line) => {
    expect(action(line)).toEqual({ _tag: "Help" })
  })

  it("accepts every option that the help names", () => {
    const named = help.match(/(?<= )--?[a-zA-Z][a-z-]*(?=[ ,])/g) ?? []
    expect(named.length).toBeGreaterThan(35)
    for (const option of named) expect(Either.isRight(parse(`${option} p`)) || /v/i.test(option)).toBe(true)
  })
})

it.each([
  ["", "no code file was given"],
  ["-r", "no code file was given"],
  ["-rf p", "unrecognized option: -rf"],
  ["--quietly p", "unrecognized option: --quietly"],
  ["-b -c p", "--byte-transducer (-b) can't be used with --choice-of-output (-c)"],
  ["-q -u p", "--unparameterized (-u) can't be used with --quiet (-q)"],
  ["-m -d p", "--default-to-stdin (-d) can't be used with --map-to-each-file (-m)"],
  ["-j --trace p", "--jail (-j) can't be used with --trace (-t)"],
  ["-r -.txt p", "--raw-output (-r) can't be used with -.txt"],
  ["-l p a", "--line-map (-l) reads standard input and takes no parameters, but got a"],
  ["--code cat", "--code takes its text after an equals sign: --code=TEXT"],
  ["--code=cat --code=cat", "--code can be given only once"],
  ["--code=cat --serve=a:1", "--serve goes only with --jobs, but got --code=cat"],
  ["-V p", "--version (-V) takes no code file, but got p"],
  ["--show-code p q", "--show-code takes one file, but also got q"],
])("refuses `%s`", (line, message) => {
  expect(refusal(line)).toBe(message)
})
