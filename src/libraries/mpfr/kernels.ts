/**
 * The fast path of `mpfr`. For numbers of modest precision, a kernel copies the operands straight from the machine's
 * heap into MPFR, and the result straight back. It declines anything unusual, which the ordinary function then handles.
 * `storedForm.ts` describes the tree that holds a number.
 */
import { NIL, POISON, UNIT } from "../../machine/heap/addresses.js"
import type { Heap } from "../../machine/heap/heap.js"
import { type Kernel, UNUSUAL } from "../../machine/library/builtIn.js"
import { writeNatural } from "../../machine/heap/primitives.js"
import { readBytes, readNatural, writeBytes } from "../inHeap.js"
import type { Reach } from "./reach.js"
import { mantissaSize } from "./storedForm.js"
import {
  EXPONENT,
  LIMBS,
  markers,
  NEAREST,
  type Pointer,
  PRECISION,
  REGISTER_SIZE,
  SIGN,
  STRUCT_SIZE,
  type Workspace,
} from "./workspace.js"

/** MPFR's exponent for each kind of number that is not regular, indexed by the kind's stored code. */
const SINGULAR = [markers.nan, markers.infinity, markers.zero]
const NAN = 0
const REGULAR = 3
/** The most cells that a result takes. */
const MAX_CELLS = REGISTER_SIZE + 100

/** Fills in the fields of an MPFR struct whose limbs follow it directly. */
const describe = (
  view: DataView,
  struct: Pointer,
  precision: number,
  sign: number,
  exponent: number,
): void => {
  view.setInt32(struct + PRECISION, precision, true)
  view.setInt32(struct + SIGN, sign, true)
  view.setInt32(struct + EXPONENT, exponent, true)
  view.setInt32(struct + LIMBS, struct + STRUCT_SIZE, true)
}

/**
 * Copies a number from the heap into a struct, and gives its precision. It gives 0 instead if the number is outside
 * `reach`, or is not in exactly the form that this library stores.
 */
const load = (
  mem: Uint8Array,
  view: DataView,
  struct: Pointer,
  cells: Int32Array,
  number: number,
  reach: Reach,
): number => {
  const signAndKind = cells[cells[number]! | 1]!
  const signAndExponent = cells[cells[number | 1]!]!
  if (cells[signAndKind]! > UNIT || cells[signAndExponent]! > UNIT || number === POISON) return 0
  const precision = readNatural(cells, cells[cells[number]!]!)
  const kind = readNatural(cells, cells[signAndKind | 1]!)
  if (precision <= 0 || precision > reach.precision || kind < 0 || kind > REGULAR) return 0
  const limbs = struct + STRUCT_SIZE
  const size = readBytes(cells, cells[cells[number | 1]! | 1]!, mem, limbs, REGISTER_SIZE)
  if (size !== mantissaSize(precision)) return 0
  let exponent = SINGULAR[kind] ?? readNatural(cells, cells[signAndExponent | 1]!)
  if (kind === REGULAR) {
    if (exponent < 0 || exponent > reach.exponent || mem[limbs + size - 1]! < 0x80) return 0
    if (cells[signAndExponent] !== NIL) exponent = -exponent
    const unused = 8 * size - precision
    for (let at = 0; at < unused >> 3; at++) mem[limbs + at] = 0
    mem[limbs + (unused >> 3)]! &= 0xff << (unused & 7)
  }
  describe(view, struct, precision, cells[signAndKind] === NIL ? 1 : -1, exponent)
  return precision
}

/** Writes the stored exponent of a number that is not regular, which is 2^63 minus `less`, for `less` from 1 to 3. */
const writeMarker = (heap: Heap, less: number): number => {
  let list = NIL
  for (let place = 62; place >= 0; place--)
    list = heap.pair(place > 1 || ((4 - less) >> place) & 1 ? UNIT : NIL, list)
  return list
}

/** Copies a number from a struct into the heap, and gives its address. */
const store = (
  heap: Heap,
  { gmp: { mem, memView } }: Workspace,
  struct: Pointer,
  precision: number,
): number => {
  const exponent = memView.getInt32(struct + EXPONENT, true)
  const kind = exponent > markers.infinity ? REGULAR : SINGULAR.indexOf(exponent)
  const limbs = struct + STRUCT_SIZE
  const size = mantissaSize(precision)
  if (kind !== REGULAR) mem.fill(0, limbs, limbs + size)
  const sign = memView.getInt32(struct + SIGN, true) < 0 && kind !== NAN ? UNIT : NIL
  const magnitude =
    kind === REGULAR ? writeNatural(heap, Math.abs(exponent)) : writeMarker(heap, exponent + 2 ** 31)
  return heap.pair(
    heap.pair(writeNatural(heap, precision), heap.pair(sign, writeNatural(heap, kind))),
    heap.pair(heap.pair(exponent < 0 ? UNIT : NIL, magnitude), writeBytes(heap, mem, limbs, size)),
  )
}

/** With one operand, `y` is `x`. A test gives its answer, and any other operation sets `result`. */
type Operation = (result: Pointer, x: Pointer, y: Pointer, rounding: typeof NEAREST) => unknown

/** The kernel for an operation on one or two numbers. */
export const kernelOf = (
  space: Workspace,
  arity: Kernel["arity"],
  gives: "number" | "truth",
  reach: Reach,
  operation: Operation,
): Kernel => {
  const result = space.register(0)
  const x = space.register(1)
  const y = arity === 1 ? x : space.register(2)
  // A call is charged as this many of the machine's steps for each bit, so that a loop of calls pauses often enough.
  const stepsPerBit = reach.exponent === Infinity ? 1 / 4 : reach.precision > 1 << 8 ? 32 : 512
  return {
    arity,
    apply: ({ heap }, first, second) => {
      const { mem, memView } = space.gmp
      const ofX = load(mem, memView, x, heap.cells, first, reach)
      const ofY = arity === 1 ? ofX : load(mem, memView, y, heap.cells, second, reach)
      if (ofX === 0 || ofY === 0 || heap.top + 2 * MAX_CELLS > heap.end) return UNUSUAL
      const precision = ofX > ofY ? ofX : ofY
      describe(memView, result, precision, 1, markers.nan)
      heap.charge((precision * stepsPerBit) | 0)
      try {
        const answer = operation(result, x, y, NEAREST)
        return gives === "number" ? store(heap, space, result, precision) : answer === 0 ? NIL : UNIT
      } catch {
        space.isBroken = true
        return UNUSUAL
      }
    },
  }
}
