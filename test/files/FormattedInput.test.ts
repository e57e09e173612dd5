import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Text from "../../src/data/Text.js"
import { SCAN_STRIDE } from "../../src/data/treeReader.js"
import * as Tree from "../../src/tree/Tree.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import { load, parse, preambleAndContents } from "../../src/files/FormattedInput.js"
import { output } from "../../src/files/FormattedOutput.js"
import { toBytes } from "../../src/bytes/bytes.js"
import type * as Errors from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import { errorOf, run } from "../support/host.js"
import { anyTree, type ErrorOf, manualCode, raw, seeded, string, strings } from "../support/trees.js"

const linesIn = (list: Tree.Tree) => run(Effect.forEach(Tree.toArray(list), Text.unstrung))
const source = (file: string | Uint8Array) => ByteChannel.fromBytes(file, "f")
const read = (file: string | Uint8Array) => run(preambleAndContents(source(file)))
const written = (preamble: Tree.Tree, contents: Tree.Tree) => {
  const sink = ByteChannel.collector()
  run(output(sink, preamble, contents))
  return sink.bytes()
}

describe("data files", () => {
  it.each([-2, -1, 0, 1, 2])(
    "are read the same when a line ends %i bytes from a pause in the scan",
    (offset) => {
      const comment = `${"c".repeat(SCAN_STRIDE + offset - 4)}\\`
      const { head, tail } = read(`#${comment} \r\nmore \r\n${manualCode}${" ".repeat(SCAN_STRIDE)}\r\n`)
      expect([Tree.equals(head, strings(comment, "more")), raw(tail)]).toEqual([true, `${manualCode}\n`])
    },
  )

  it("may be UTF-16 with a character that lies across a pause in the scan", () => {
    const comment = `${"c".repeat(SCAN_STRIDE / 2 - 3)}😀`
    expect(Tree.equals(read(Buffer.from(`\ufeff#${comment}\nd\n`, "utf16le")).head, strings(comment))).toBe(
      true,
    )
  })

  it.each([
    [`${manualCode}\n`, [""]],
    ["{gnE\n\n^^`\\\n\n", [""]],
    [`#one\n##two\n${manualCode}`, ["one", "#two"]],
    [`#one\\\ntwo\\\n#three\n#four\n${manualCode}\n`, ["one\\", "two\\", "#three", "four"]],
    [`#one\\\n\n${manualCode}\n`, ["one\\", ""]],
    [`#kept \r\n#one\\ \n${manualCode}\n`, ["kept \r", "one\\ "]],
  ])("%j has the preamble %j", (file, preamble) => {
    expect([linesIn(read(file).head), raw(read(file).tail)]).toEqual([preamble, `${manualCode}\n`])
  })

  const anyLine = fc.stringOf(fc.constantFrom("#", "\\", "!", " ", "\r", "d", "é"), { maxLength: 5 })
  const anyPreamble = fc
    .tuple(fc.array(anyLine), anyLine)
    .map(([lines, last]) => strings(...lines, last.replace(/\\+$/, "")))
  it.prop(
    "are read back as they were written",
    [anyPreamble, anyTree],
    ([preamble, contents]) => {
      expect(Tree.equals(read(written(preamble, contents)), Tree.join(preamble, contents))).toBe(true)
    },
    seeded,
  )
})

describe("data files as editors save them", () => {
  const clean = `#!/bin/sh\n#café\\\nexec avram "$0"\n${raw(string("long enough for two lines ".repeat(3)))}`
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le")

  it.each([
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    ["mixed line ends", clean.replace("\\\n", "\\\r\n")],
    ["a byte-order mark", `\ufeff${clean}`],
    ["blanks at the ends of lines", clean.replaceAll("\n", " \t\n")],
    ["blanks and CRLF", clean.replaceAll("\n", " \r\n")],
    ["a line of blanks at the end", `${clean}  \n\n`],
    ["no last line break", clean.trimEnd()],
    ["UTF-16", utf16(clean.replaceAll("\n", "\r\n"))],
    ["big-endian UTF-16", utf16(clean).swap16()],
  ])("are the same with %s", (_, file) => {
    expect(Tree.equals(read(file), read(clean))).toBe(true)
    expect(Tree.equals(run(load(source(file), "raw")), read(clean).tail)).toBe(true)
  })

  it("lose the returns from a preamble when the data have no line break", () => {
    expect(linesIn(read("#one\r\nd").head)).toEqual(["one"])
  })
})

describe("text files", () => {
  it.each([
    ["", []],
    ["\n", ["", ""]],
    ["alpha\nbeta\n", ["alpha", "beta", ""]],
    ["\ufeffone \r\ntwo", ["\ufeffone \r", "two"]],
  ])("%j is split at each 10 and nothing else", (file, lines) => {
    expect([read(file).head, linesIn(read(file).tail)]).toEqual([null, lines])
  })

  it.each([
    "#a preamble alone\n",
    "sKYQ\n",
    "d\nd\n",
    "dd",
    "d\n#late\n",
    "\n#late\nd\n",
    "#one\\\nd\n",
    " d\n",
    "a\r\n",
    "y \n",
  ])("include %j, which is nearly data", (file) =>
    expect(run(parse(toBytes(file)))).toEqual({ _tag: "Text", bytes: toBytes(file) }),
  )

  const nearlyData = fc.array(
    fc.constantFrom(10, 13, 32, 35, 92, 60, 100, 116, 123, 0, 0xff, 0xfe, 0xef, 0xbb, 0xbf),
  )
  it.prop(
    "keep every byte, and anything else is data that can be read again",
    [fc.oneof(nearlyData, fc.array(fc.nat(255)))],
    ([codes]) => {
      const bytes = Uint8Array.from(codes)
      const { head, tail } = read(bytes)
      if (head === null) expect(written(null, tail)).toEqual(bytes)
      else expect(Tree.equals(run(load(source(bytes), "raw")), tail)).toBe(true)
    },
    { fastCheck: { seed: 1, numRuns: 1000 } },
  )

  it("follow the emulated version", () => {
    const both = Effect.all([load(source("Hi!"), "text"), Text.strung("Hi!")])
    const [lines, line] = Effect.runSync(Effect.provide(both, Version.layerEmulating("0.0.0")))
    expect([Tree.equals(lines!.head, line), Tree.equals(line, string("Hi!"))]).toEqual([true, false])
  })
})

describe("load", () => {
  it("takes a data file as text when told to", () => {
    expect(linesIn(run(load(source("#one\nd\n"), "text")))).toEqual(["#one", "d", ""])
  })

  it("ignores the preamble of raw data, and what follows the tree", () => {
    expect(raw(run(load(source("#one\nd\nsigned, me\n"), "raw")))).toBe("d\n")
  })

  it("refuses raw data that are not", () => {
    expect(errorOf(load(source("sKYQ\n"), "raw")).message).toBe("invalid raw file format in f")
  })
})

describe("limits", () => {
  it.each([
    ["inputSize", "some text ".repeat(200)],
    ["memory", "some text ".repeat(20)],
    ["memory", `#${"a preamble ".repeat(20)}\nd`],
    ["memory", raw(string("some data ".repeat(20)))],
  ])("%s stops file %#", (limit, file) => {
    const reading = Effect.provide(
      preambleAndContents(source(file)),
      Limits.layer({ inputSize: 1500, memory: 3000 }),
    )
    expect(errorOf(reading)).toMatchObject({ _tag: "MemoryOverflow", limit })
  })
})

it("has exact error types and needs", () => {
  const file: ByteChannel.ByteSource = source("")
  type Reading = Errors.CantRead | Errors.MemoryOverflow
  expectTypeOf(preambleAndContents(file)).toEqualTypeOf<Effect.Effect<Tree.Pair, Reading, Version.Version>>()
  expectTypeOf(load(file, "text")).toEqualTypeOf<Effect.Effect<Tree.Tree, Reading, Version.Version>>()
  expectTypeOf(load(file, "raw")).toEqualTypeOf<
    Effect.Effect<Tree.Tree, Reading | Errors.InvalidRawFileFormat>
  >()
  expectTypeOf<ErrorOf<typeof parse>>().toEqualTypeOf<Errors.MemoryOverflow>()
})
