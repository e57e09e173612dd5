import { FileSystem } from "@effect/platform/FileSystem"
import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import * as Tree from "../../src/tree/Tree.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import { type DirectedOptions, output, outputAsDirected, putBytes } from "../../src/files/FormattedOutput.js"
import { toText } from "../../src/bytes/bytes.js"
import type * as Errors from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import { Stdio } from "../../src/services/Stdio.js"
import type * as Testing from "../../src/testing/Testing.js"
import { errorOf, observe, run } from "../support/host.js"
import { doubled, type ErrorOf, repeated, string, strings } from "../support/trees.js"

const { join, unit } = Tree
const notText = Tree.fromIterable([string("fine"), unit])
const fullStdout = { failures: [{ kind: "NoSpace", path: "standard output" }] } as const

const written = (preamble: Tree.Tree, contents: Tree.Tree) => {
  const sink = ByteChannel.collector()
  expect(run(output(sink, preamble, contents))).toEqual(Either.void)
  return toText(sink.bytes())
}

const refused = (preamble: Tree.Tree, contents: Tree.Tree, limits: Partial<Limits.Settings> = {}) => {
  const sink = ByteChannel.collector()
  const error = errorOf(Effect.provide(output(sink, preamble, contents), Limits.layer(limits)))
  expect(sink.bytes()).toHaveLength(0)
  return error
}

describe("output", () => {
  it("writes text with a 10 between lines", () => {
    expect(
      [null, strings(""), strings("a", "b"), strings("a", "")].map((lines) => written(null, lines)),
    ).toEqual(["", "", "a\nb", "a\n"])
  })

  it("writes text that spans many chunks", () => {
    const lines = ["x".repeat(65535), "", "y".repeat(200_000), ...Array<string>(20_000).fill("short")]
    expect(written(null, strings(...lines)) === lines.join("\n")).toBe(true)
  })

  it("writes data with an empty preamble as data alone", () => {
    expect(written(unit, unit)).toBe("\\\n")
  })

  it("puts a hash before each line of a preamble, unless it follows a backslash", () => {
    expect(written(strings("one\\", "two", "", "#three"), null)).toBe("#one\\\ntwo\n#\n##three\n<\n")
  })

  it.each([
    ["text", null, "a\nb"],
    ["data", unit, ""],
  ])("in trace mode, for %s, echoes only text", async (_, preamble, echo) => {
    const sink = ByteChannel.collector()
    const { stdout } = await observe(output(sink, preamble, strings("a", "b"), { trace: true }))
    expect([stdout, toText(sink.bytes())]).toEqual([echo, written(preamble, strings("a", "b"))])
  })

  it("marks a named file as executable only for an exclamation point that begins the preamble", async () => {
    const isExecutable = ([preamble, contents]: [Tree.Tree, Tree.Tree]) =>
      Effect.gen(function* () {
        yield* ByteChannel.writeFile("f", (sink) => output(sink, preamble, contents))
        return ((yield* (yield* FileSystem).stat("f")).mode & 0o111) === 0o111
      })
    const files: Array<[Tree.Tree, Tree.Tree]> = [
      [strings("a!", "!b"), null],
      [null, strings("#!")],
      [strings("!/bin/sh"), null],
    ]
    expect((await observe(Effect.forEach(files, isExecutable))).result).toEqual([false, false, true])
  })

  it.each([
    ["is not text", notText],
    ["has a line break in a line", strings("a", "b\nc")],
    ["ends in a continuation", strings("a", "b\\")],
  ])("refuses a preamble that %s", (_, preamble) => {
    expect(refused(preamble, null)).toMatchObject({ message: "invalid output preamble format", line: 1 })
  })

  it("refuses contents that are not text, and says where", () => {
    expect(refused(null, notText)).toMatchObject({
      message: "invalid text format (code 3)",
      line: 1,
      index: 0,
    })
  })

  it("refuses shared results that spell more than the limit", () => {
    const suffixes: Array<Tree.Tree> = []
    for (let rest = string("x".repeat(2e5)); rest !== null; rest = rest.tail) suffixes.push(rest)
    expect(refused(strings("data"), doubled(50))._tag).toBe("MemoryOverflow")
    expect(refused(null, Tree.fromIterable(suffixes))._tag).toBe("MemoryOverflow")
    expect(refused(repeated(suffixes[0]!, 2e5), null, { memory: 1e6 })._tag).toBe("MemoryOverflow")
  })

  it("writes a text that is larger than the memory limit, since it need not be held", () => {
    const sink = ByteChannel.collector()
    run(Effect.provide(output(sink, null, repeated(string("abc"), 30_000)), Limits.layer({ memory: 50_000 })))
    expect(toText(sink.bytes())).toBe("abc\n".repeat(30_000).slice(0, -1))
  })

  it("counts the preamble toward the limit", () => {
    expect(refused(strings("12345678"), null, { outputSize: 11 })).toMatchObject({ limit: "outputSize" })
    expect(refused(null, strings("12345", "123456"), { outputSize: 11 })).toMatchObject({
      limit: "outputSize",
    })
  })

  it("reports a failure to write, and goes on", async () => {
    const { result, stderr } = await observe(
      Effect.flatMap(Stdio, ({ stdout }) => output(stdout, null, strings("a"))),
      fullStdout,
    )
    expect([Either.isLeft(result), stderr]).toEqual([
      true,
      "avram: can't write to standard output; No space left on device\n",
    ])
  })
})

describe("putBytes", () => {
  it("sends characters to standard output", async () => {
    expect(await observe(putBytes(string("a\0\né")))).toMatchObject({ result: Either.void, stdout: "a\0\né" })
  })

  it("fails on a non-character, but only reports a failure to write", async () => {
    expect(errorOf(putBytes(unit)).message).toBe("invalid text format (code 2)")
    const { result, stderr } = await observe(putBytes(string("a")), fullStdout)
    expect([Either.isLeft(result), stderr]).toEqual([
      true,
      "avram: can't write to standard output; No space left on device\n",
    ])
  })
})

describe("outputAsDirected", () => {
  const file = (overwrite: Tree.Tree, path: Tree.Tree, text: string) =>
    join(join(overwrite, path), join(null, strings(text)))
  const write = (name: string, text = "new") => file(unit, strings(...name.split("/").reverse()), text)
  const append = (name: string) => file(null, strings(name), "new")
  const old = { a: "old", b: "old" }

  const direct = async (
    items: Array<Tree.Tree>,
    options: DirectedOptions = {},
    host: Testing.Options = {},
  ) => {
    const { result, ...rest } = await observe(outputAsDirected(Tree.fromIterable(items), options), {
      files: old,
      programName: "p",
      ...host,
    })
    return {
      outcomes: result.map(({ path, status }) => `${Option.getOrElse(path, () => "-")} ${status}`),
      ...rest,
    }
  }

  it("overwrites, appends and creates, in silence", async () => {
    const data = join(join(unit, strings("d")), join(strings("note"), null))
    expect(await direct([write("a"), append("b"), append("c é"), data])).toEqual({
      outcomes: ["a written", "b appended", "c é appended", "d written"],
      files: { a: "new", b: "oldnew", "c é": "new", d: "#note\n<\n" },
      stdout: "",
      stderr: "",
    })
  })

  it("names each file if verbose, and writes standard output last, unasked", async () => {
    const items = [file(unit, null, "one "), write("c"), file(null, null, "two"), append("d")]
    expect(await direct(items, { verbose: true, askToOverwrite: true })).toMatchObject({
      outcomes: ["c written", "d appended", "- written", "- written"],
      stdout: "p: writing `c'\np: appending `d'\none two",
    })
  })

  it("asks about files that exist, insists on an answer, and says what it then does", async () => {
    const stdin = ["what\n\nY", "es\r\nn\n"]
    expect(
      await direct([write("a"), append("b"), write("c")], { askToOverwrite: true }, { stdin }),
    ).toMatchObject({
      outcomes: ["a written", "b declined", "c written"],
      files: { a: "new", b: "old", c: "new" },
      stdout: `${"p: overwrite `a'? (y/n) ".repeat(3)}p: writing \`a'\np: append to \`b'? (y/n) p: not appending \`b'\n`,
    })
  })

  it("takes the end of the input for no", async () => {
    expect(await direct([write("a")], { askToOverwrite: true })).toMatchObject({
      files: old,
      stdout: "p: overwrite `a'? (y/n) p: not writing `a'\n",
    })
  })

  it("reads no more of standard input than the answer", async () => {
    const asking = outputAsDirected(join(write("a"), null), { askToOverwrite: true })
    const rest = Effect.zipRight(
      asking,
      Effect.flatMap(Stdio, ({ stdin }) => ByteChannel.readAll(stdin)),
    )
    expect(toText((await observe(rest, { files: old, stdin: "y\nthe rest" })).result)).toBe("the rest")
  })

  it.each([
    ["NoPermission", "can't write a; Permission denied"],
    ["NoSpace", "can't write to a; No space left on device"],
    ["FailedClose", "can't close a; Input/output error"],
  ] as const)("on %s, reports it, keeps the old file and writes the rest", async (kind, message) => {
    expect(await direct([write("a"), write("b")], {}, { failures: [{ kind, path: "a" }] })).toEqual({
      outcomes: ["a failed", "b written"],
      files: { a: "old", b: "new" },
      stdout: "",
      stderr: `p: ${message}\n`,
    })
  })

  it("does not announce a file that it cannot open", async () => {
    expect(await direct([write("nope/a")], { verbose: true })).toMatchObject({
      stdout: "",
      stderr: "p: can't write nope/a; No such file or directory\n",
    })
  })

  it("writes the files even if their notices are lost", async () => {
    expect(await direct([write("a"), write("b")], { verbose: true }, fullStdout)).toMatchObject({
      outcomes: ["a written", "b written", "- failed"],
      stderr: "p: can't write to standard output; No space left on device\n",
    })
  })

  it.each([
    ["invalid file specification", null],
    ["invalid file specification", join(unit, null)],
    ["invalid file specification", join(null, unit)],
    ["bad character in file name", file(unit, strings("a/b"), "")],
    ["invalid file name (code 1)", file(unit, strings(""), "")],
    ["invalid text format (code 3)", join(join(null, strings("b")), join(null, notText))],
    ["invalid output preamble format", join(join(unit, strings("b")), join(notText, null))],
    ["memory overflow", join(join(unit, strings("b")), join(unit, doubled(50)))],
  ])("stops at %s (%#), leaving that file whole", async (message, item) => {
    const { result, files } = await observe(
      Effect.flip(outputAsDirected(Tree.fromIterable([write("a"), item, write("c")]))),
      { files: old },
    )
    expect([result.message, files]).toEqual([message, { a: "new", b: "old" }])
  })
})

it("has exact error types", () => {
  type Unwritable = Errors.InvalidOutputPreambleFormat | Errors.InvalidTextFormat | Errors.MemoryOverflow
  expectTypeOf<ErrorOf<typeof output<Errors.CantWrite>>>().toEqualTypeOf<Unwritable>()
  expectTypeOf<ErrorOf<typeof putBytes>>().toEqualTypeOf<Errors.InvalidTextFormat>()
  expectTypeOf<ErrorOf<typeof outputAsDirected>>().toEqualTypeOf<
    | Unwritable
    | Errors.InvalidFileSpecification
    | Errors.InvalidFileName
    | Errors.BadCharacterInFileName
    | Errors.NullCharacterInFileName
  >()
})

it("refuses to put more bytes than the limit on output", async () => {
  const putting = Effect.provide(
    Effect.forEach(["ab", "cde"], (text) => putBytes(string(text))),
    Limits.layer({ outputSize: 2 }),
  )
  expect(await observe(putting)).toMatchObject({
    stdout: "ab",
    stderr: "avram: can't write to standard output; File too large\n",
  })
})
