/** Long lists of numbers in packed form. An object for each byte would cost more than most methods do. */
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

/** How many numbers are converted between chances to give way. */
const BATCH = 4096

export const packedFormOf = (list: Tree): Packed | undefined =>
  list === null ? undefined : packedForms.get(list)

/** Says whether an item is a number of the vector's kind, in plain characters. */
const store = (cells: Int32Array, item: number, { re, im }: Vector, index: number): boolean => {
  const size = readBytes(cells, item, bytes, 0, bytes.length)
  re[index] = view.getFloat64(0, true)
  if (im !== undefined) im[index] = size === 16 ? view.getFloat64(8, true) : 0
  return size === 8 || (size === 16 && im !== undefined)
}

/** Says whether a list has just `count` items, all of which `read` takes. */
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

/** Fills a range of a vector, or gives false for anything unusual. */
export const readPacked = (list: Packed, v: Vector, from: number, to: number): Work<boolean> =>
  readEach(list, to - from, (item, index) => store(list.cells, item, v, from + index))

/** A natural, or -1 unless it is below the bound. */
const naturalBelow = (cells: Int32Array, list: number, bound: number): number => {
  let value = 0
  for (let rest = list, bit = 1; rest !== 0; rest = cells[rest | 1]!, bit *= 2)
    if (cells[rest] !== 0) value += bit
  return value < bound ? value : -1
}

/** Fills in `<((row,column),value)...>`, or gives false for anything unusual. */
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

const pairsIn = ({ re, im }: Vector): number => re.length * (im === undefined ? 9 : 17)

export function* writeVector(v: Vector): Work<Tree> {
  const packer = new Packer(newCells(pairsIn(v)))
  return unpack({ cells: packer.cells, root: yield* packVector(packer, v) })
}

export function* writeMatrix(rows: Matrix): Work<Tree> {
  const packer = new Packer(newCells(rows.reduce((sum, row) => sum + pairsIn(row) + 1, 0)))
  let root = 0
  for (const row of rows.toReversed()) {
    root = packer.pair(yield* packVector(packer, row), root)
    yield
  }
  return unpack({ cells: packer.cells, root })
}
