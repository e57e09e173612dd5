/**
 * Converts between JavaScript numbers and doubles as virtual code has them: the list of the eight bytes, least
 * significant first, as characters. Numerical programs spend much of their time here, so the loops are unrolled to take
 * four bytes at a time.
 *
 * A list is an address in the heap (`heap.ts`), with its first item at `cells[a]` and the rest at `cells[a | 1]`. Every
 * character is one of the small trees, which have fixed addresses below `POISON`: twice their ids. Reading past the end
 * of a list gives `POISON`.
 */
import { standardTable } from "../../data/characters.js"
import { type Address, NIL, POISON } from "./addresses.js"
import type { Heap } from "./heap.js"

/** How many cells, or pairs, a double takes. */
export const CELLS_PER_DOUBLE = 8

// `codes` has the byte for each small tree's id, or a negative number if it is no character. `ids` is the inverse.
const { codes, ids } = standardTable()
const bytes = new DataView(new ArrayBuffer(8))

/** The double that a list holds, or NaN if it holds none. */
export const readDouble = (cells: Int32Array, list: Address): number => {
  for (let offset = 0; offset < 8; offset += 4) {
    const second = cells[list | 1]!
    const third = cells[second | 1]!
    const fourth = cells[third | 1]!
    const a = cells[list]!
    const b = cells[second]!
    const c = cells[third]!
    const d = cells[fourth]!
    // Every character is a small tree. A list that is too short gives POISON, which is not one.
    if (a >= POISON || b >= POISON || c >= POISON || d >= POISON) return Number.NaN
    const byte0 = codes[a >> 1]!
    const byte1 = codes[b >> 1]!
    const byte2 = codes[c >> 1]!
    const byte3 = codes[d >> 1]!
    if ((byte0 | byte1 | byte2 | byte3) < 0) return Number.NaN
    bytes.setInt32(offset, byte0 | (byte1 << 8) | (byte2 << 16) | (byte3 << 24), true)
    list = cells[fourth | 1]!
  }
  return list === NIL ? bytes.getFloat64(0, true) : Number.NaN
}

/** Makes the list for a double, in eight consecutive cells at `heap.top`. The caller must know that there is room. */
export const writeDouble = (heap: Heap, value: number): Address => {
  const { cells, top: first } = heap
  bytes.setFloat64(0, value, true)
  for (let offset = 0, at = first; offset < 8; offset += 4, at = (at + 8) | 0) {
    const word = bytes.getInt32(offset, true)
    // Each cell is a character and then the address of the next cell. `| 0` spares V8 a check for overflow.
    cells[at] = ids[word & 0xff]! << 1
    cells[at | 1] = at + 2
    cells[(at + 2) | 0] = ids[(word >> 8) & 0xff]! << 1
    cells[(at + 3) | 0] = at + 4
    cells[(at + 4) | 0] = ids[(word >> 16) & 0xff]! << 1
    cells[(at + 5) | 0] = at + 6
    cells[(at + 6) | 0] = ids[word >>> 24]! << 1
    cells[(at + 7) | 0] = offset === 0 ? at + 8 : NIL
  }
  heap.top = first + 2 * CELLS_PER_DOUBLE
  return first
}
