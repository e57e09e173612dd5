/**
 * Reads and writes lists of numbers as packed trees (`tree/packed.ts`), which are arrays of cells. A double is a list of
 * eight characters, so making an object for each pair would take longer than most numerical methods do.
 *
 * A pair is an even index into the cells, with its head there and its tail next to it, and nil is 0. The readers here
 * only say whether a list was as expected. If not, `lists.ts` reads it again as objects to find the right exception.
 */
import { standardTable } from "../../data/characters.js"
import { newCells, type Packed, Packer } from "../../tree/packed.js"
import { packedForms, type Tree } from "../../tree/pair.js"
import { unpack } from "../../tree/unpack.js"
import { inStrides, type Work } from "../../tree/work.js"
import { readBytes } from "../inHeap.js"
import type { Entries } from "./sparse.js"
import type { Matrix, Vector } from "./vectors.js"

const { ids } = standardTable()
const bytes = new Uint8Array(16)
const view = new DataView(bytes.buffer)

/** How many numbers are converted before other work may have a turn. */
const BATCH = 4096

/** The cells behind a list, if it came from the machine or from a file in that form. */
export const packedFormOf = (list: Tree): Packed | undefined =>
  list === null ? undefined : packedForms.get(list)

/** Puts an item into a vector. False means that it is not a number, or is complex where the vector is real. */
const store = (cells: Int32Array, item: number, { re, im }: Vector, index: number): boolean => {
  const size = readBytes(cells, item, bytes, 0, bytes.length)
  re[index] = view.getFloat64(0, true)
  if (im !== undefined) im[index] = size === 16 ? view.getFloat64(8, true) : 0
  return size === 8 || (size === 16 && im !== undefined)
}

/** Gives each item of a list to `read`. True means that there were exactly `count`, and `read` accepted them all. */
function* readEach(
  { cells, root }: Packed,
  count: number,
  read: (item: number, index: number) => boolean,
): Work<boolean> {
  let rest = root
  let index = 0
  yield* inStrides(
    0,
    count,
    (_, to) => {
      for (; index < to && rest !== 0 && read(cells[rest]!, index); rest = cells[rest | 1]!) index++
    },
    BATCH,
  )
  return index === count && rest === 0
}

/** Fills a range of a vector. False means that the list is not just that many numbers. */
export const readPacked = (list: Packed, v: Vector, from: number, to: number): Work<boolean> =>
  readEach(list, to - from, (item, index) => store(list.cells, item, v, from + index))

/** The value of a natural number, or -1 if it is not below the bound. */
const naturalBelow = (cells: Int32Array, list: number, bound: number): number => {
  let value = 0
  for (let rest = list, bit = 1; rest !== 0; rest = cells[rest | 1]!, bit *= 2)
    if (cells[rest] !== 0) value += bit
  return value < bound ? value : -1
}

/** Reads `<((row,column),value)...>`. False means that an entry is malformed or lies outside the matrix. */
export const readPackedEntries = (
  list: Packed,
  into: Entries,
  rows: number,
  columns: number,
): Work<boolean> =>
  readEach(list, into.rows.length, (entry, index) => {
    const { cells } = list
    const place = entry === 0 ? 0 : cells[entry]!
    return (
      place !== 0 &&
      (into.rows[index] = naturalBelow(cells, cells[place]!, rows)) >= 0 &&
      (into.columns[index] = naturalBelow(cells, cells[place | 1]!, columns)) >= 0 &&
      store(cells, cells[entry | 1]!, into.values, index)
    )
  })

/** Adds a vector's list to the packer's cells, from the last number to the first, and gives the list's index. */
function* packVector(packer: Packer, { re, im }: Vector): Work<number> {
  let list = 0
  yield* inStrides(
    0,
    re.length,
    (from, to) => {
      for (let index = re.length - 1 - from; index >= re.length - to; index--) {
        view.setFloat64(0, re[index]!, true)
        view.setFloat64(8, im?.[index] ?? 0, true)
        let item = 0
        for (let at = im === undefined ? 7 : 15; at >= 0; at--) item = packer.pair(2 * ids[bytes[at]!]!, item)
        list = packer.pair(item, list)
      }
    },
    BATCH,
  )
  return list
}

/** A number takes one pair for each of its bytes, and one to hold it in the list. */
const pairsIn = ({ re, im }: Vector): number => re.length * (im === undefined ? 9 : 17)

/** Writes a vector as a list of doubles or of complex numbers. */
export function* writeVector(v: Vector): Work<Tree> {
  const packer = new Packer(newCells(pairsIn(v)))
  return unpack({ cells: packer.cells, root: yield* packVector(packer, v) })
}

/** Writes a matrix as a list of rows. */
export function* writeMatrix(rows: Matrix): Work<Tree> {
  const packer = new Packer(newCells(rows.reduce((sum, row) => sum + pairsIn(row) + 1, 0)))
  let root = 0
  for (const row of rows.toReversed()) {
    root = packer.pair(yield* packVector(packer, row), root)
    yield
  }
  return unpack({ cells: packer.cells, root })
}
