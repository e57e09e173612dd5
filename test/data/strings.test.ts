import { describe, expect, it } from "@effect/vitest"
import * as Text from "../../src/data/Text.js"
import * as Tree from "../../src/tree/Tree.js"
import { errorOf, run } from "../support/host.js"
import { raw, string, strings } from "../support/trees.js"

describe("bytes that are not UTF-8", () => {
  it.each([
    [[0xe9], 0],
    [[97, 0xc3, 0xa9, 0xa9], 3],
    [[97, 0xe2, 0x82], 1],
    [[0xef, 0xbf, 0xbd, 0xef, 0xbf], 3],
    [[0xef, 97], 0],
    [[97, 0xed, 0xa0, 0x80], 1],
  ])("%j are no string, from item %i, and stay exact as bytes", (codes, index) => {
    const bytes = Uint8Array.from(codes)
    for (const unstrung of [Text.unstrung, Text.standardUnstrung])
      expect(errorOf(unstrung(string(bytes)))).toMatchObject({ _tag: "InvalidTextFormat", index })
    expect(errorOf(Text.prompt(strings("ab", "", bytes)))).toMatchObject({
      _tag: "InvalidTextFormat",
      line: 2,
      index,
    })
    expect(errorOf(Text.recoverablePrompt(strings(bytes, "z")))).toMatchObject({
      _tag: "InvalidPrompt",
      line: 0,
      index,
    })
    expect(run(Text.unstrungBytes(string(bytes)))).toEqual(bytes)
  })
})

describe("a long string", () => {
  const text = "aé€".repeat(25_000)

  it("is the same list, packed or not, and is read from any place in it", () => {
    const packed = run(Text.strung(text))!
    expect(run(Text.unstrung(packed.tail))).toBe(text.slice(1))
    expect(run(Text.unstrung(Tree.join(packed.head, packed)))).toBe(`a${text}`)
    expect(run(Text.unstrung(string(text)))).toBe(text)
    expect(Tree.equals(packed, string(text))).toBe(true)
  })

  it("has its bad item found", () => {
    const spoilt = Tree.fromIterable([...Tree.toArray(string(text)), null])
    const packed = run(Text.scannedList(raw(spoilt)))
    for (const list of [spoilt, packed])
      expect(errorOf(Text.unstrung(list))).toMatchObject({ index: 150_000 })
  })
})
