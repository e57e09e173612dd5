// The short cuts that a long text takes between packed arrays give the same trees as the general ways.
import * as fc from "effect/FastCheck"
import { expect, it } from "vitest"
import { Extraction } from "../../src/tree/extraction.js"
import { countOf, newCells, Packer, SMALL_END } from "../../src/tree/packed.js"
import { pack } from "../../src/tree/pair.js"
import { bytesOf } from "../../src/data/arrays.js"
import { standardTable } from "../../src/data/characters.js"
import * as Tree from "../../src/tree/Tree.js"
import { unpack } from "../../src/tree/unpack.js"
import { raw, string, strings, packedLines } from "../support/trees.js"

it("extends a text's array for the first tree that holds it, and leaves each tree as it was", () => {
  const lines = Array.from({ length: 5000 }, (_, at) => `line ${at}`)
  const text = packedLines(lines.join("\n"))
  const [first, second] = ["first", "second"].map((word) => pack(Tree.join(string(word), text)))
  expect([first!.cells === pack(text).cells, second!.cells === pack(text).cells]).toEqual([true, false])
  const expected = strings(...lines)
  expect(raw(text)).toBe(raw(expected))
  expect(raw(unpack(first!))).toBe(raw(Tree.join(string("first"), expected)))
  expect(raw(unpack(second!))).toBe(raw(Tree.join(string("second"), expected)))
})

it("extracts each cell of a run once, wherever the run is entered, and stops when the packer is full", () => {
  // Most cells continue a run. The others take a half from anywhere before them.
  const elsewhere = fc.oneof({ weight: 6, arbitrary: fc.constant(undefined) }, fc.nat())
  const shapes = fc.array(fc.tuple(elsewhere, elsewhere), { minLength: 1, maxLength: 200, size: "max" })
  const property = fc.property(shapes, fc.nat(), fc.boolean(), (shape, cut, mayOverwrite) => {
    const source = new Packer(newCells(shape.length))
    const made = [2 * standardTable().ids[200]!]
    const pick = (choice: number | undefined, usual: number) =>
      choice === undefined ? usual : made[choice % made.length]!
    for (const [head, tail] of shape) made.push(source.pair(pick(head, made[0]!), pick(tail, made.at(-1)!)))
    const { cells, top: end } = source
    const root = made.at(-1)!
    const reachable = new Set([root])
    for (const address of reachable)
      for (const half of [cells[address]!, cells[address | 1]!]) if (half >= SMALL_END) reachable.add(half)

    // The cells from `gap` up may be overwritten, so each extraction has its own copy of them.
    const gap = SMALL_END + 2 * (cut % (1 + (end - SMALL_END) / 2))
    const extract = (room: number) => {
      const packer = new Packer(newCells(room))
      const region = { cells: cells.slice(), end, gapStart: gap, gapEnd: gap, mayOverwrite }
      const extraction = new Extraction(region, packer)
      Array.from(extraction.copy(root))
      const kept = mayOverwrite ? gap : end
      expect(Buffer.compare(bytesOf(region.cells.subarray(0, kept)), bytesOf(cells.subarray(0, kept)))).toBe(
        0,
      )
      return { cells: packer.cells, root: extraction.addressOf(root) }
    }
    const copy = extract(reachable.size)
    expect(countOf(copy)).toBe(reachable.size)
    expect(Tree.equals(unpack(copy), unpack({ cells, root }))).toBe(true)
    expect(extract(reachable.size - 1).root).toBe(0)
  })
  fc.assert(property, { seed: 1, numRuns: 200 })
})
