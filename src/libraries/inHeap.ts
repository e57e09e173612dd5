/**
 * Reads and writes C's values directly in the machine's heap, for the kernels of the built-in libraries. A reader gives
 * -1 or NaN for anything but the ordinary form, and the kernel then leaves the call to the full function.
 */
import { standardTable } from "../data/characters.js"
import { type Address, NIL, POISON } from "../machine/heap/addresses.js"
import type { Heap } from "../machine/heap/heap.js"

const { codes, ids } = standardTable()

/** Copies a list of at most `most` characters to `bytes` from `start`, and gives how many there are. */
export const readBytes = (
  cells: Int32Array,
  list: Address,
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

/** Makes the list of `count` bytes, of which there must be at least one. The caller must know that there is room. */
export const writeBytes = (heap: Heap, bytes: Uint8Array, start: number, count: number): Address => {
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

/** Reads a natural of at most 30 bits. As in the C avram, any item but nil is a 1. */
export const readNatural = (cells: Int32Array, list: Address): number => {
  let value = 0
  for (let place = 0; list !== NIL; list = cells[list | 1]!, place++) {
    if (place === 30) return -1
    if (cells[list] !== NIL) value |= 1 << place
  }
  return value
}

const scratch = new Uint8Array(16)
const view = new DataView(scratch.buffer)

interface Complex {
  readonly re: number
  readonly im: number
}

/** Reads a complex number, which is sixteen characters, or a real one, which is eight. */
export const readComplex = (cells: Int32Array, list: Address): Complex => {
  const size = readBytes(cells, list, scratch, 0, 16)
  return {
    re: size === 8 || size === 16 ? view.getFloat64(0, true) : Number.NaN,
    im: size === 16 ? view.getFloat64(8, true) : 0,
  }
}

/** Makes the list for a complex number. The caller must know that there is room. */
export const writeComplex = (heap: Heap, { re, im }: Complex): Address => {
  view.setFloat64(0, re, true)
  view.setFloat64(8, im, true)
  return writeBytes(heap, scratch, 0, 16)
}
