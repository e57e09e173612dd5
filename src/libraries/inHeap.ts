/** C values in the machine's heap, for kernels. A reader gives -1 or NaN for anything unusual. */
import { standardTable } from "../data/characters.js"
import { NIL, POISON } from "../machine/heap/addresses.js"
import type { Heap } from "../machine/heap/heap.js"

const { codes, ids } = standardTable()

/** Copies a list of at most `most` characters to `bytes` from `start`, and gives how many there are. */
export const readBytes = (
  cells: Int32Array,
  list: number,
  bytes: Uint8Array,
  start: number,
  most: number,
): number => {
  let count = 0
  for (; list !== NIL; list = cells[list | 1]!) {
    const item = cells[list]!
    if (count === most || item >= POISON || codes[item >> 1]! < 0) return -1
    bytes[start + count++] = codes[item >> 1]!
  }
  return count
}

/** The list of some bytes, of which there is one at least. */
export const writeBytes = (heap: Heap, bytes: Uint8Array, start: number, count: number): number => {
  const { cells, top: first } = heap
  let top = first
  for (let at = start; at < start + count; at++, top += 2) {
    cells[top] = 2 * ids[bytes[at]!]!
    cells[top | 1] = top + 2
  }
  cells[top - 1] = NIL
  heap.top = top
  return first
}

/** A natural of at most 30 bits. Any item but nil is a 1. */
export const readNatural = (cells: Int32Array, list: number): number => {
  let value = 0
  for (let place = 0; list !== NIL; list = cells[list | 1]!, place++) {
    if (place === 30) return -1
    if (cells[list] !== NIL) value |= 1 << place
  }
  return value
}

const scratch = new Uint8Array(16)
const view = new DataView(scratch.buffer)

export const readDouble = (cells: Int32Array, list: number): number =>
  readBytes(cells, list, scratch, 0, 8) === 8 ? view.getFloat64(0, true) : Number.NaN

export const writeDouble = (heap: Heap, value: number): number => {
  view.setFloat64(0, value, true)
  return writeBytes(heap, scratch, 0, 8)
}

interface Complex {
  readonly re: number
  readonly im: number
}

/** A real number will do. */
export const readComplex = (cells: Int32Array, list: number): Complex => {
  const size = readBytes(cells, list, scratch, 0, 16)
  return {
    re: size === 8 || size === 16 ? view.getFloat64(0, true) : Number.NaN,
    im: size === 16 ? view.getFloat64(8, true) : 0,
  }
}

export const writeComplex = (heap: Heap, { re, im }: Complex): number => {
  view.setFloat64(0, re, true)
  view.setFloat64(8, im, true)
  return writeBytes(heap, scratch, 0, 16)
}
