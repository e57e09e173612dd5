/**
 * Copies data into the heap for a call, which is one application of a program: its argument, and the answers of library
 * functions. Data that do not fit in the memory limit raise `memory overflow` in the call.
 *
 * In the heap a tree is an even address `a`, with its head in `cells[a]` and its tail in `cells[a + 1]`. So a pair
 * takes two words, and new pairs are added at `heap.top`. A trap is a negative number in place of an address. A string
 * is a list of characters, which are trees with fixed addresses, so it takes one pair for each byte.
 *
 * The calls of a machine share its heap. A call must `acquire` the heap before using it, and runs a long copy
 * `exclusively`, so that no other call uses the heap in the middle of it (`ownership.ts`).
 */
import { toBytes } from "../../bytes/bytes.js"
import { LINE_FEED } from "../../data/ascii.js"
import type { CharacterTable } from "../../data/characters.js"
import { packLines, packString } from "../../data/lines.js"
import { countOf, Packer } from "../../tree/packed.js"
import { packInSlices, type Tree } from "../../tree/pair.js"
import { STRIDE, type Work } from "../../tree/work.js"
import { type Address, NIL } from "../heap/addresses.js"
import { copyIn } from "../heap/exchange.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import { makeRoom, memoryInUse } from "./collector.js"
import { acquire, exclusively } from "./ownership.js"

/** Data of more pairs than this do not bring the next collection nearer, since the call may end without needing one. */
const LARGE = 1024
/** A string of more bytes than this takes too long to copy in without a pause. */
const LONG_STRING = 1 << 17

/**
 * A function that is given the address of the data, or a trap. It runs while the call still owns the heap, so the
 * address is valid.
 */
export type Receiver = (address: AddressOrTrap) => void

/**
 * Makes room for `count` pairs, and has `write` add them at the top of the heap. The address that `write` returns goes
 * to `receive`, or if there is none, the call resumes with it.
 */
function* packYoung(
  vm: Vm,
  count: number,
  write: (packer: Packer) => Work<Address>,
  receive: Receiver | undefined,
): Work<void> {
  const { heap, call } = vm
  let address: AddressOrTrap = Trap.MemoryOverflow
  if (heap.top + 2 * count <= heap.end || (yield* makeRoom(vm, count)) >= 0) {
    // A collection comes when `heap.top` passes `heap.limit`, so the limit is moved up by the size of the data.
    if (count > LARGE) heap.setLimit(Math.min(heap.limit + 2 * count, heap.end))
    const packer = new Packer(heap.cells, heap.top)
    address = yield* write(packer)
    heap.top = packer.top
    call.taken += count
    call.peakMemory = Math.max(call.peakMemory, memoryInUse(vm, call, count))
  }
  if (receive === undefined) call.resumeWith(address)
  else receive(address)
}

/** Copies a tree in. The call resumes with it, unless a `receive` is given to do something else. */
export function* takeTree(vm: Vm, call: Call, tree: Tree, receive?: Receiver): Work<void> {
  yield* acquire(vm, call)
  const { top } = vm.heap
  const copy = copyIn(vm.heap, tree)
  call.taken += (vm.heap.top - top) / 2
  // `copyIn` takes only a small tree for which there is room. Any other is first packed, or laid out in a flat array.
  if (copy >= 0) return receive === undefined ? call.resumeWith(copy) : receive(copy)
  const packed = yield* packInSlices(tree)
  const copying = packYoung(vm, countOf(packed), (packer) => packer.copy(packed), receive)
  yield* exclusively(vm, call, copying)
}

/** Has the call resume with the lines of a text. */
export const takeLines = (vm: Vm, call: Call, bytes: Uint8Array): Work<void> =>
  exclusively(
    vm,
    call,
    packYoung(vm, bytes.length + 1, (packer) => packLines(packer, bytes, vm.table), undefined),
  )

/** Has the call resume with one string, whose bytes are given in pieces. */
export const takeString = (vm: Vm, call: Call, pieces: ReadonlyArray<Uint8Array>): Work<void> =>
  exclusively(
    vm,
    call,
    packYoung(vm, sizeOf(pieces), (packer) => packPieces(packer, pieces, vm.table), undefined),
  )

/** Copies in a library's error message as a list of strings. */
export function* takeMessage(
  vm: Vm,
  call: Call,
  lines: ReadonlyArray<string>,
  receive: Receiver,
): Work<void> {
  const strings: Array<Uint8Array> = []
  for (const line of lines) if (strings.push(toBytes(line)) % 1024 === 0) yield
  const count = sizeOf(strings) + strings.length
  const copying = packYoung(vm, count, (packer) => packStrings(packer, strings, vm.table), receive)
  yield* exclusively(vm, call, copying)
}

/**
 * Copies in the bytes from the index `from` up to the next line break, as a string whose address is the heap's present
 * top, and returns how many bytes that was. If no line break comes soon enough, it copies nothing and returns -1.
 *
 * This is a third of the time of applying a cheap program to each line of a text, so one loop both finds the line break
 * and builds the string.
 */
export const takeShortLine = ({ heap, table }: Vm, bytes: Uint8Array, from: number): number => {
  const { cells } = heap
  const { ids } = table
  let { top } = heap
  const stop = Math.min(bytes.length, from + LONG_STRING, from + ((heap.end - top) >> 1)) | 0
  // Each `| 0` spares V8 a check for overflow.
  for (let at = from | 0; at < stop; at = (at + 1) | 0) {
    const byte = bytes[at]!
    if (byte === LINE_FEED) {
      // End the list, unless the line is empty and has no pairs.
      if (at > from) cells[top - 1] = NIL
      heap.top = top
      return at - from
    }
    // The head is the character, whose address is twice its id. The tail is the pair that will be made next.
    cells[top] = ids[byte]! << 1
    top = (top + 2) | 0
    cells[(top - 1) | 0] = top
  }
  return -1
}

const sizeOf = (pieces: ReadonlyArray<Uint8Array>): number =>
  pieces.reduce((sum, { length }) => sum + length, 0)

/** Adds the string that the pieces spell end to end. A list is built from its end. */
function* packPieces(
  packer: Packer,
  pieces: ReadonlyArray<Uint8Array>,
  table: CharacterTable,
): Work<Address> {
  let string: Address = NIL
  for (let at = pieces.length - 1; at >= 0; at--) {
    const piece = pieces[at]!
    for (let to = piece.length; to > 0; to -= 4 * STRIDE, yield)
      string = packString(packer, piece, Math.max(to - 4 * STRIDE, 0), to, table, string)
  }
  return string
}

/** Adds a list of strings. */
function* packStrings(
  packer: Packer,
  strings: ReadonlyArray<Uint8Array>,
  table: CharacterTable,
): Work<Address> {
  let list: Address = NIL
  for (let at = strings.length - 1; at >= 0; at--, yield)
    list = packer.pair(yield* packPieces(packer, [strings[at]!], table), list)
  return list
}
