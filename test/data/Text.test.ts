import { readFileSync } from "node:fs"
import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Option from "effect/Option"
import * as Text from "../../src/data/Text.js"
import * as Tree from "../../src/tree/Tree.js"
import * as Errors from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import {
  anyCuts,
  anyTree,
  cut,
  doubled,
  type ErrorOf,
  manualCode,
  type NeedsOf,
  notation,
  raw,
  repeated,
  seeded,
  string,
  strings,
} from "../support/trees.js"

const tables: Record<string, Array<string>> = JSON.parse(
  readFileSync(new URL("../conformance/cases/characters.json", import.meta.url), "utf8"),
)
const [standard, legacy] = Object.values(tables)
const codes = Array.from({ length: 256 }, (_, code) => code)

const run = <A, E>(effect: Effect.Effect<A, E, Version.Version>, version = Version.current) =>
  Effect.runSync(Effect.provide(effect, Version.layerEmulating(version)))
const errorOf = <E>(effect: Effect.Effect<unknown, E, Version.Version>) => run(Effect.flip(effect))

describe("characters", () => {
  it.each([
    ["0.13.0", standard],
    ["0.1.0", standard],
    ["0.0.0", legacy],
  ])("follow the table of version %s", (version, table) => {
    const trees = run(Effect.forEach(codes, Text.characterRepresentation), version)
    expect(trees.map(notation)).toEqual(table)
    expect(run(Effect.forEach(trees, Text.characterCode), version)).toEqual(codes.map(Option.some))
  })

  it("follow today's table in the standard forms", () => {
    const trees = codes.map(Text.standardCharacterRepresentation)
    expect(trees.map(notation)).toEqual(standard)
    expect(trees.map(Text.standardCharacterCode)).toEqual(codes.map(Option.some))
  })

  it("are shared, and masked into range", () => {
    for (const code of [65 + 256, 65 - 256, 65 + 2 ** 20]) {
      expect(Text.standardCharacterRepresentation(code)).toBe(Text.standardCharacterRepresentation(65))
      expect(run(Text.characterRepresentation(code))).toBe(Text.standardCharacterRepresentation(65))
    }
  })

  it("have no code for any other tree", () => {
    for (const tree of [null, Tree.unit, string("ab"), doubled(60)]) {
      expect(Text.standardCharacterCode(tree)).toEqual(Option.none())
      expect(run(Text.characterCode(tree))).toEqual(Option.none())
    }
  })
})

describe("strings", () => {
  it("are lists of the characters of their UTF-8", () => {
    expect(Tree.toArray(run(Text.strung("hé"))).map(Text.standardCharacterCode)).toEqual(
      [104, 0xc3, 0xa9].map(Option.some),
    )
    expect(run(Text.strung(""))).toBeNull()
  })

  it("follow the emulated version in the plain forms alone", () => {
    const old = run(Text.recoverableStrung("Hi"), "0.0.0")
    expect(Tree.toArray(old).map(notation)).toEqual([legacy![72], legacy![105]])
    expect(Tree.equals(run(Text.recoverableStandardStrung("Hi"), "0.0.0"), string("Hi"))).toBe(true)
    expect(run(Text.standardUnstrung(string("Hi")), "0.0.0")).toBe("Hi")
  })

  it.prop(
    "survive a round trip",
    [fc.fullUnicodeString(), fc.constantFrom("0.0.0", "0.13.0")],
    ([any, version]) => {
      const text = `\ufeff${any.replaceAll("\0", "")}`
      expect(run(Effect.flatMap(Text.strung(text), Text.unstrung), version)).toBe(text)
      expect(Effect.runSync(Effect.flatMap(Text.standardStrung(text), Text.standardUnstrung))).toBe(text)
    },
    seeded,
  )

  it.prop(
    "keep every byte in the byte forms",
    [fc.uint8Array()],
    ([bytes]) => {
      expect(run(Effect.flatMap(Text.strung(bytes), Text.unstrungBytes), "0.0.0")).toEqual(bytes)
      expect(Effect.runSync(Text.standardUnstrungBytes(string(bytes)))).toEqual(bytes)
    },
    seeded,
  )

  it("may be a million long", () => {
    expect(run(Effect.flatMap(Text.strung("x".repeat(1e6)), Text.unstrung))).toHaveLength(1e6)
  })

  it.each([Text.unstrung, Text.standardUnstrung])(
    "are invalid with a non-character or a null, and say where",
    (unstrung) => {
      const invalid = { _tag: "InvalidTextFormat", message: "invalid text format", index: 1 }
      expect(errorOf(unstrung(Tree.fromIterable([string("a")!.head, null])))).toMatchObject(invalid)
      expect(errorOf(unstrung(string("a\0b")))).toMatchObject(invalid)
    },
  )

  it("hold an error's message", () => {
    const list = run(Text.errorList(new Errors.LibraryError({ lines: ["one", "two"] })))
    expect(Tree.equals(list, strings("one", "two"))).toBe(true)
  })
})

describe("scanning", () => {
  it("reads the manual's example", () => {
    expect(notation(Effect.runSync(Text.scannedList(manualCode)))).toBe(
      "(((nil,(nil,(nil,nil))),(nil,(nil,nil))),(((nil,(nil,(nil,(nil,nil)))),(nil,nil)),(((nil,(nil,((nil,(nil,nil)),nil))),(nil,nil)),nil)))",
    )
    expect(raw(Effect.runSync(Text.multiscanned(["sKYQ", "NTP\\"])))).toBe("sKYQNTP\\\n")
  })

  it.prop(
    "gives the same tree however the string is cut",
    [anyTree, anyCuts],
    ([tree, sizes]) => {
      const pieces = cut(raw(tree), sizes).map((piece) => String.fromCharCode(...piece))
      expect(Tree.equals(Effect.runSync(Text.multiscanned(pieces)), tree)).toBe(true)
    },
    seeded,
  )

  it.each([
    ["", 0, "there are no data"],
    ["sKYQ", 4, "the data end too soon"],
    ["sK!Q", 2, "unexpected `!' at byte 3"],
  ])("refuses '%s'", (code, offset, detail) => {
    expect(errorOf(Text.scannedList(code))).toMatchObject({ _tag: "InvalidConcreteSyntax", offset, detail })
  })
})

describe("prompts", () => {
  it.each([
    [strings("hay", "you"), "hay\r\nyou"],
    [strings("", "é", ""), "\r\né\r\n"],
    [strings(""), ""],
    [null, ""],
  ])("put 13 10 between strings: %#", (list, text) => {
    expect([run(Text.prompt(list)), run(Text.recoverablePrompt(list))]).toEqual([text, text])
  })

  it("refuse a non-character or a null, each in its own words", () => {
    for (const list of [strings("a", "\0"), Tree.fromIterable([string("a"), Tree.unit])]) {
      expect(errorOf(Text.prompt(list))).toMatchObject({ _tag: "InvalidTextFormat", line: 1, index: 0 })
      expect(errorOf(Text.recoverablePrompt(list))).toMatchObject({
        message: "invalid prompt",
        line: 1,
        index: 0,
      })
    }
  })

  it("refuse a few shared lines that spell gigabytes", () => {
    expect(errorOf(Text.prompt(repeated(string("x".repeat(1e5)), 3e4)))._tag).toBe("MemoryOverflow")
  })
})

describe("under a small limit", () => {
  const text = "the quick brown fox ".repeat(100)
  const cases: Record<string, Effect.Effect<unknown, Errors.Reportable, Version.Version>> = {
    strung: Text.strung(text),
    standardStrung: Text.standardStrung(text),
    recoverableStrung: Text.recoverableStrung(text),
    recoverableStandardStrung: Text.recoverableStandardStrung(text),
    unstrung: Text.unstrung(string(text)),
    standardUnstrung: Text.standardUnstrung(string(text)),
    scannedList: Text.scannedList(raw(string(text))),
    multiscanned: Text.multiscanned([raw(string(text))]),
    prompt: Text.prompt(strings(text)),
    recoverablePrompt: Text.recoverablePrompt(strings(text)),
  }

  it.each(Object.entries(cases))("%s overflows, and the program carries on", (_, effect) => {
    const program = Effect.all([Effect.flip(effect), Effect.flatMap(Text.strung("ok"), Text.unstrung)])
    const [error, next] = run(Effect.provide(program, Limits.layer({ memory: 1000 })))
    expect([error._tag, error.message, next]).toEqual(["MemoryOverflow", "memory overflow", "ok"])
  })
})

it("has exact error types and needs", () => {
  type Overflow = Errors.MemoryOverflow
  type Plain = typeof Text.characterRepresentation | typeof Text.characterCode
  type Strung = typeof Text.strung
  type StandardStrung = typeof Text.standardStrung
  type Unstrung = typeof Text.unstrung | typeof Text.unstrungBytes | typeof Text.prompt
  type StandardUnstrung = typeof Text.standardUnstrung | typeof Text.standardUnstrungBytes
  type Scanning = typeof Text.scannedList | typeof Text.multiscanned
  expectTypeOf(Text.recoverableStrung).toEqualTypeOf<Strung>()
  expectTypeOf(Text.recoverableStandardStrung).toEqualTypeOf<StandardStrung>()
  expectTypeOf<ErrorOf<Plain>>().toBeNever()
  expectTypeOf<ErrorOf<Strung | StandardStrung | typeof Text.errorList>>().toEqualTypeOf<Overflow>()
  expectTypeOf<ErrorOf<Unstrung | StandardUnstrung>>().toEqualTypeOf<Errors.InvalidTextFormat | Overflow>()
  expectTypeOf<ErrorOf<Scanning>>().toEqualTypeOf<Errors.InvalidConcreteSyntax | Overflow>()
  expectTypeOf<ErrorOf<typeof Text.recoverablePrompt>>().toEqualTypeOf<Errors.InvalidPrompt | Overflow>()
  expectTypeOf<
    NeedsOf<Plain | Strung | Unstrung | typeof Text.recoverablePrompt>
  >().toEqualTypeOf<Version.Version>()
  expectTypeOf<NeedsOf<StandardStrung | StandardUnstrung | Scanning>>().toBeNever()
  expectTypeOf(Text.standardCharacterRepresentation).returns.toEqualTypeOf<Tree.Pair>()
  expectTypeOf(Text.standardCharacterCode).returns.toEqualTypeOf<Option.Option<number>>()
})
