import { describe, expect, it } from "vitest"
import { help } from "../../src/cli/help.js"
import { fromIterable, join, natural, type Tree, unit } from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import { avram, type CommandLine } from "./inMemory.js"
import { raw, string, strings } from "../support/trees.js"
import { at, firstFile, printing, raising, textFile, writing, writingResult } from "./programs.js"

/** Runs a command line in which `p` is the program. */
const run = (program: Tree, line: string, rest: Omit<CommandLine, "args"> = {}) =>
  avram({ ...rest, args: line.split(" "), files: { ...rest.files, p: raw(program) } })

const cat = writingResult(firstFile)

describe("information", () => {
  it("follows a usage error with the summary", async () => {
    expect(await avram({ args: [] })).toMatchObject({
      exit: 1,
      stdout: "",
      stderr: `avram: no code file was given\n\n${help}`,
    })
  })

  it("prints the version, which may be an emulated one", async () => {
    expect((await avram({ args: ["-V"] })).stdout).toMatch(/^avram version 0\.13\.0\n/)
    expect((await avram({ args: ["--emulation=0.1.0", "-v"] })).stdout).toMatch(/^avram version 0\.1\.0\n/)
  })

  it("lists the libraries in a table", async () => {
    const { exit, stdout } = await avram({ args: ["-e"] })
    expect(exit).toBe(0)
    expect(stdout).toMatch(/^\nlibrary functions\n------- ---------\nbes     I Isc J /)
    expect(stdout.match(/^[a-z]+/gm)).toEqual(
      "library bes complex fftw glpk gsldif gslevu gslint harminv kinsol lapack lpsolve math minpack mpfr mtwist rmath umf".split(
        " ",
      ),
    )
    expect(stdout).not.toMatch(/.{80}/)
  })

  it("shows a program as combinators, without running it", async () => {
    const program = Code.map(Code.reverse)
    expect(await run(program, "--show-code p")).toMatchObject({ exit: 0, stdout: `${Code.show(program)}\n` })
    expect(await avram({ args: ["--show-code", "q"] })).toMatchObject({
      exit: 1,
      stderr: "avram: can't read q; No such file or directory\n",
    })
  })
})

describe("--code", () => {
  const echo =
    "conditional(identity, conditional(right, couple(left, couple(right, constant(nil))), right), constant((nil, nil)))"
  const copy = "couple(couple(constant((nil, nil)), field(head.head.head.tail)), constant(nil))"

  it.each([
    [["--code=map(reverse)"], "desserts\n"],
    [["--code=reverse", "-l"], "desserts\n"],
    [["-r", "--code=constant(7)"], raw(natural(7))],
    [["-c", "--code=f = map(reverse)\ncouple(left, compose(f, right))"], "desserts\n"],
    [["-b", `--code=${echo}`], "stressed\n"],
    [[`--code=${copy}`, "a"], "first"],
    [["-m", `--code=${copy}`, "a", "b"], "firstsecond"],
    [["-d", `--code=${copy}`], "stressed\n"],
    [["--show-code", "--code=f = cat; map(f) # joins"], "map(cat)\n"],
  ])("runs %j", async (args, stdout) => {
    const seen = await avram({ args, stdin: "stressed\n", files: { a: "first", b: "second" } })
    expect(seen).toMatchObject({ exit: 0, stdout, stderr: "" })
  })

  it("says where its text is wrong", async () => {
    expect(await avram({ args: ["--code=map(revers)"] })).toMatchObject({
      exit: 1,
      stderr: expect.stringMatching(/^avram: invalid program text at line 1, column 5; .* "reverse"\?\n$/),
    })
  })
})

describe("exceptions", () => {
  it("are written byte for byte", async () => {
    expect(await run(raising(strings(Uint8Array.of(0x61, 0xe9), Uint8Array.of(0xff))), "p")).toMatchObject({
      exit: 1,
      stderr: "a\xe9\n\xff\n",
    })
  })

  it("are named as invalid if they are not text", async () => {
    expect(await run(raising(join(unit, null)), "p")).toMatchObject({
      exit: 1,
      stderr: "p: invalid text format (code 3)\n",
    })
  })
})

describe("input files", () => {
  const pathOfFirst = printing(at("head", "head", "head", "head", "tail"))

  it("are sought with every suffix in one directory before the next", async () => {
    const files = { "one/a.fun": "", "two/a": "" }
    const { stdout } = await run(pathOfFirst, "p a", { files, env: { AVMINPUTS: ":one::two" } })
    expect(stdout).toBe(raw(strings("a.fun", "one")))
  })

  it("get no suffix if they have one, though a leading period is none", async () => {
    const files = { "a.b.avm": "", ".c.avm": "" }
    expect((await run(cat, "p a.b", { files })).stderr).toBe("p: can't read a.b; No such file or directory\n")
    expect((await run(pathOfFirst, "p .c", { files })).stdout).toBe(raw(strings(".c.avm")))
  })

  it("are not hidden by a directory of the same name", async () => {
    expect((await run(cat, "p a", { files: { "a/keep": "", "a.fun": "found" } })).stdout).toBe("found")
  })

  it("are reported as forbidden, though later directories lack them", async () => {
    const host = { failures: [{ kind: "NoPermission", path: "a" }] } as const
    const { stderr } = await run(cat, "p a", { files: { a: "" }, host })
    expect(stderr).toBe("p: can't read a; Permission denied\n")
  })

  it("take the last -.EXT, with a warning", async () => {
    expect(await run(cat, "-.x -.y p a", { files: { "a.x": "x", "a.y": "y" } })).toMatchObject({
      exit: 0,
      stdout: "y",
      stderr: "avram: multiple -.EXT options; all but last ignored\n",
    })
  })

  it("may have accents and spaces in their paths", async () => {
    const files = { "mon café/le script": raw(pathOfFirst), "mon café/é t.txt": "" }
    const { stdout } = await avram({ args: Object.keys(files), files })
    expect(stdout).toBe(raw(strings("é t.txt", "mon café")))
  })

  it("include standard input by default only if there are no others", async () => {
    const given = { stdin: "typed", files: { a: "named" } }
    expect((await run(cat, "-d p --x", given)).stdout).toBe("typed")
    expect((await run(printing(at("head", "head", "tail")), "-d p a", given)).stdout).toBe(raw(null))
  })
})

describe("--map-to-each-file", () => {
  it("gives every run the same standard input", async () => {
    const { stdout } = await run(cat, "-m p - a b -", { stdin: "in ", files: { a: "", b: "" } })
    expect(stdout).toBe("in in ")
  })

  it("finishes each file before it looks for the next", async () => {
    expect(await run(cat, "-m p a b", { files: { a: "first" } })).toMatchObject({ exit: 1, stdout: "first" })
  })

  it("does nothing without a file", async () => {
    expect(await run(raising(null), "-m p --x -")).toMatchObject({ exit: 0, stdout: "", stderr: "" })
  })
})

describe("--open", () => {
  const warning = "p: warning: --open is ignored; evaluation is local\n"

  it("warns once, and changes no result", async () => {
    expect(await run(Code.reverse, "--open=a:1,b:2 --open=c:3 p", { stdin: "a\nb" })).toMatchObject({
      exit: 0,
      stdout: "b\na",
      stderr: warning,
    })
  })

  it("is also passed to the program if it follows the code file", async () => {
    const option = join(join(natural(0), unit), join(string("open"), strings("a:1")))
    expect(await run(printing(at("head", "tail")), "p --open a:1")).toMatchObject({
      stdout: raw(fromIterable([option])),
      stderr: warning,
    })
  })

  it.each([
    ["a", 0],
    ["a:1,b", 0],
    ["a:x", 1],
    ["a:1,", 2],
  ])("refuses %s", async (servers, code) => {
    expect(await run(Code.identity, `--open=${servers} p`)).toMatchObject({
      exit: 1,
      stderr: `p: bad --open specification (code ${code})\n`,
    })
  })
})

describe("profile.txt", () => {
  const profiled = Code.map(Code.profile(Code.reverse, "each line"))

  it("is written for a program that uses the profile combinator", async () => {
    const { stdout, files } = await run(profiled, "p", { stdin: "ab\ncd\nef" })
    expect(stdout).toBe("ba\ndc\nfe")
    expect(files["profile.txt"]).toMatch(
      /^\n invocations +reductions +average +percentage\n\n +3 .* each line\n/,
    )
  })

  it("comes with a warning if a name is not a string", async () => {
    const seen = await run(Code.profile(Code.identity, unit), "p")
    expect(seen).toMatchObject({ exit: 0, stderr: "p: invalid profile identifier\n" })
    expect(Object.keys(seen.files)).toEqual(["profile.txt"])
  })

  it("is not written after an exception", async () => {
    expect((await run(Code.compose(raising(null), profiled), "p", { stdin: "a" })).files).toEqual({})
  })
})

describe("a full disk", () => {
  const host = { failures: [{ kind: "NoSpace", path: "standard output" }] } as const

  it.each(["p", "-r p", "-c p", "-l p"])("is named once by `%s`", async (line) => {
    expect(await run(Code.identity, line, { stdin: "a\nb\n", host })).toMatchObject({
      exit: 1,
      stderr: "p: can't write to standard output; No space left on device\n",
    })
  })

  it("leaves an old file whole, and the next is still written", async () => {
    const seen = await run(writing(textFile("a", "new"), textFile("b", "new")), "-q p", {
      files: { a: "old" },
      host: { failures: [{ kind: "NoSpace", path: "a" }] },
    })
    expect(seen).toMatchObject({ exit: 1, stderr: "p: can't write to a; No space left on device\n" })
    expect(seen.files).toEqual({ b: "new" })
  })
})

describe("other programs", () => {
  /** Starts a command, collects all that it prints, and stops. */
  const firstTurn = (command: string) =>
    Code.conditional(
      Code.identity,
      Code.constant(null),
      Code.constant(join(null, join(strings(command), strings("\x04")))),
    )
  const echo = Code.compose(Code.constant(null), Code.interact(firstTurn("echo hi")))

  it.each(["--trace -r p", "-u p --trace", "p --trace"])("are traced by `%s`", async (line) => {
    const { exit, stdout } = await run(echo, line)
    expect(exit).toBe(0)
    expect(stdout).toMatch(/^opening echo hi\nwaiting for EOF \n-> h 104\n-> i 105\n/)
  })

  it("are shown by --step", async () => {
    expect(await run(Code.constant(firstTurn("echo hi")), "--step p", { stdin: "\n" })).toMatchObject({
      exit: 0,
      stdout: "echo hi\nhi\r\n",
    })
  })

  it("cannot be started under --jail, even with --trace after the code file", async () => {
    expect(await run(echo, "--jail p --trace")).toMatchObject({
      exit: 1,
      stdout: "",
      stderr: "interaction disabled\n",
    })
  })
})

describe("files as people save them", () => {
  const clean = (tree: Tree) => `#!/bin/sh\n#\\\nexec avram "$0"\n${raw(tree)}`
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le")
  const ways: Record<string, (text: string) => string> = {
    CRLF: (text) => text.replaceAll("\n", "\r\n"),
    "a byte-order mark": (text) => `\xef\xbb\xbf${text}`,
    "UTF-16LE": (text) => utf16(text).toString("latin1"),
    "UTF-16BE": (text) => utf16(text).swap16().toString("latin1"),
    "trailing blanks": (text) => text.replaceAll("\n", " \t\n"),
    "no last line break": (text) => text.trimEnd(),
  }
  const data = strings("long enough ".repeat(20), "to take several lines")

  it.each(Object.entries(ways))("%s changes nothing in code and data", async (_, save) => {
    const files = { p: save(clean(Code.reverse)) }
    const expected = await avram({ args: ["-r", "p"], files: { p: clean(Code.reverse) }, stdin: clean(data) })
    expect(expected.exit).toBe(0)
    expect(await avram({ args: ["-r", "p"], files, stdin: save(clean(data)) })).toEqual(expected)
  })

  it.each(Object.entries(ways))("%s is kept in text", async (_, save) => {
    const stdin = save("two words\nand more\n")
    expect((await run(Code.identity, "p", { stdin })).stdout).toBe(stdin)
  })
})
