import { FileSystem } from "@effect/platform/FileSystem"
import { afterEach, describe, expect, expectTypeOf, it, vi } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Option from "effect/Option"
import * as Text from "../../src/data/Text.js"
import * as Tree from "../../src/tree/Tree.js"
import * as FileName from "../../src/files/FileName.js"
import type * as Errors from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import { errorOf, observe, run } from "../support/host.js"
import { anyTree, type ErrorOf, repeated, seeded, string, strings } from "../support/trees.js"

const namesOf = (path: string) =>
  run(
    Effect.flatMap(FileName.pathRepresentation(path), (list) =>
      Effect.forEach(Tree.toArray(list), Text.unstrung),
    ),
  )

describe("paths", () => {
  it.each([
    ["/etc/resolve.conf", ["resolve.conf", "etc", ""]],
    ["a", ["a"]],
    ["../a b/café", ["café", "a b", ".."]],
    ["a//b", ["b", "", "a"]],
    ["/", [""]],
  ])("%s has the file's name first, and back", (path, names) => {
    expect(namesOf(path)).toEqual(names)
    expect(run(FileName.pathName(strings(...names)))).toEqual(Option.some(path))
  })

  it("ignore separators at the end, so the root is the empty string", () => {
    expect(["a/b/", "a///", "", "//"].map(namesOf)).toEqual([["b", "a"], ["a"], [""], [""]])
    expect(run(FileName.pathName(strings("", "a")))).toEqual(Option.some("a"))
  })

  it("are nil for standard input or output", () => {
    expect(run(FileName.pathRepresentation(Option.none()))).toBeNull()
    expect(run(FileName.pathName(null))).toEqual(Option.none())
  })

  it("can be built from the constants", () => {
    const { currentDirectoryPrefix, parentDirectoryPrefix, rootDirectoryPrefix, pathSeparatorCharacter } =
      FileName
    const path = `${rootDirectoryPrefix}a${pathSeparatorCharacter}${parentDirectoryPrefix}${currentDirectoryPrefix}b`
    expect([path, FileName.pathSeparator]).toEqual(["/a/.././b", "/"])
  })

  const anyName = fc.fullUnicodeString().map((name) => `${name.replace(/[\p{Cc}/\\]/gu, "")}x`)
  it.prop(
    "survive a round trip in either table",
    [fc.array(anyName, { minLength: 1 }), fc.constantFrom("", "/"), fc.constantFrom("0.0.0", "0.13.0")],
    ([names, root, version]) => {
      const path = Option.some(root + names.join("/"))
      const roundTrip = Effect.flatMap(FileName.pathRepresentation(path), FileName.pathName)
      expect(Effect.runSync(Effect.provide(roundTrip, Version.layerEmulating(version)))).toEqual(path)
    },
    seeded,
  )

  it("may be longer than 255 bytes", () => {
    expect(run(FileName.pathName(repeated(string("abc"), 200)))).toEqual(
      Option.some(Array(200).fill("abc").join("/")),
    )
  })

  it.each([
    ["null character in file name", strings("a\0")],
    ["bad character in file name", strings("a/b")],
    ["bad character in file name", strings("a", "b\\")],
    ["bad character in file name", strings("a\n")],
    ["bad character in file name", strings("\x7f")],
    ["bad character in file name", strings(Uint8Array.of(99, 0xe9))],
    ["bad character in file name", strings(Uint8Array.of(0xef, 0xbf))],
    ["invalid file name (code 1)", repeated(string("x".repeat(5e4)), 5e4)],
    ["invalid file name (code 2)", Tree.join(Tree.unit, null)],
    ["invalid file name (code 3)", strings("", "")],
  ])("can fail with %s (%#)", (message, path) => {
    expect(errorOf(FileName.pathName(path)).message).toBe(message)
  })

  it.prop(
    "give a name or a typed error for any tree",
    [anyTree],
    ([tree]) => {
      const outcome = FileName.pathName(tree).pipe(
        Effect.match({ onSuccess: () => "FileName", onFailure: ({ _tag }) => _tag }),
      )
      expect(Effect.runSync(Effect.provide(outcome, Version.layer))).toMatch(/FileName$/)
    },
    seeded,
  )
})

describe("dates", () => {
  afterEach(() => vi.unstubAllEnvs())

  it.each([
    ["UTC", 983703400, "Sun Mar  4 10:56:40 2001"],
    ["Asia/Tokyo", 983703400, "Sun Mar  4 19:56:40 2001"],
    ["UTC", 1703980801, "Sun Dec 31 00:00:01 2023"],
  ])("are ctime's, in %s", async (zone, seconds, text) => {
    vi.stubEnv("TZ", zone)
    const instant = new Date(seconds * 1000)
    const date = Effect.flatMap(FileSystem, (fs) => fs.utimes("a", instant, instant)).pipe(
      Effect.zipRight(FileName.dateRepresentation("a")),
      Effect.flatMap(Text.unstrung),
    )
    expect((await observe(date, { files: { a: "" } })).result).toBe(text)
  })

  it("are unknown without a file or a time", () => {
    const dates = [
      FileName.dateRepresentation("nope"),
      FileName.dateRepresentation(Option.none()),
      FileName.dateOf(new Date(Number.NaN)),
    ]
    for (const date of dates) expect(run(Effect.flatMap(date, Text.unstrung))).toBe("unknown date")
  })
})

it("overflows a small limit", () => {
  const limited = Effect.provide(Limits.layer({ memory: 100 }))
  expect(errorOf(limited(FileName.pathRepresentation("/etc/passwd")))._tag).toBe("MemoryOverflow")
  expect(errorOf(limited(FileName.dateRepresentation("/")))._tag).toBe("MemoryOverflow")
})

it("has exact error types", () => {
  expectTypeOf<ErrorOf<typeof FileName.pathRepresentation>>().toEqualTypeOf<Errors.MemoryOverflow>()
  expectTypeOf<ErrorOf<typeof FileName.dateRepresentation>>().toEqualTypeOf<Errors.MemoryOverflow>()
  expectTypeOf<ErrorOf<typeof FileName.pathName>>().toEqualTypeOf<
    Errors.InvalidFileName | Errors.BadCharacterInFileName | Errors.NullCharacterInFileName
  >()
})
