import { describe, expect, it } from "vitest"
import { toBytes } from "../../src/bytes/bytes.js"
import { decodeUtf8, utf8Length } from "../../src/bytes/utf8.js"
import { standardTable } from "../../src/data/characters.js"
import { encodeString, spelling } from "../../src/data/strings.js"
import { defaults } from "../../src/services/Limits.js"
import { complete, Pacer, type Work } from "../../src/tree/work.js"
import type { Tree } from "../../src/tree/Tree.js"

describe.each(["", "a", "é", "€"])("a long string of four-byte characters between two of %j", (end) => {
  const text = end + "😀".repeat(40_000) + end
  const bytes = toBytes(text)

  it("is measured, encoded and decoded whole, wherever its pieces end", () => {
    expect(complete(utf8Length(text, new Pacer()))).toBe(bytes.length)
    expect(complete(decodeUtf8(bytes, new Pacer())) === text).toBe(true)
    const list = complete(encodeString(text, standardTable(), defaults) as Work<Tree>)
    expect(Buffer.compare(complete(spelling(list, standardTable())) as Uint8Array, bytes)).toBe(0)
  })

  it("has a fault located in any piece", () => {
    for (const character of [0, 32_767, 32_768, 39_999]) {
      const index = toBytes(end).length + 4 * character
      expect(complete(decodeUtf8(bytes.with(index + 3, 65), new Pacer()))).toEqual({ index })
    }
  })
})
