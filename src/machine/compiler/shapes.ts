/**
 * A generated function takes its argument in pieces. Its shape is a value whose variables are the parameters,
 * so a pair that the caller would build and the callee take apart is never built.
 */
import { Op } from "../../code/forms.js"
import { NIL } from "../heap/addresses.js"
import type { Vm } from "../interpreter/vm.js"
import { unbuilt, type Value, variable } from "./values.js"

/** A place in an argument: 1 is the whole, and 2n and 2n + 1 are the halves of n. */
type Place = number

const DEEPEST_SPLIT: Place = 31
const MAX_PARAMETERS = 8
const SCAN_BUDGET = 300

/** The places in its argument that a program is seen to take apart. Missing some costs only speed. */
export const placesTakenApart = (vm: Vm, root: number): ReadonlySet<Place> => {
  const { cells } = vm.heap
  const places = new Set<Place>()
  let budget = SCAN_BUDGET

  /** Gives the place that a straight pointer ends at, or 0. */
  const scanPointer = (pointer: number, place: Place): Place => {
    if (place === 0 || place > DEEPEST_SPLIT || --budget < 0) return 0
    const left = cells[pointer]!
    const right = cells[pointer | 1]!
    if (left === NIL && right === NIL) return place
    if (left === NIL || right === NIL) {
      places.add(place)
      return scanPointer(left | right, 2 * place + (left === NIL ? 1 : 0))
    }
    scanPointer(left, place)
    scanPointer(right, place)
    return 0
  }

  const scan = (program: number, place: Place): Place => {
    if (place === 0 || --budget < 0) return 0
    const op = vm.opcodeOf(program)
    const operands = vm.operands(program, op)
    switch (op) {
      case Op.Field:
        return scanPointer(operands[0]!, place)
      case Op.Compose:
        scan(operands[0]!, scan(operands[1]!, place))
        break
      case Op.Conditional:
      case Op.Couple:
        for (const part of operands) scan(part, place)
        break
      case Op.Recur:
      case Op.Mapcur:
        scanPointer(operands[0]!, place)
        break
      case Op.Compare:
      case Op.Cat:
      case Op.Member:
      case Op.Distribute:
      case Op.Library:
      case Op.Fan:
        places.add(place)
        break
      default:
    }
    return 0
  }

  scan(root, 1)
  return places
}

const holdsCode = (value: Value, depth: number): boolean =>
  value.kind === "constant"
    ? value.isCode
    : value.kind === "unbuilt" &&
      depth > 0 &&
      (holdsCode(value.head, depth - 1) || holdsCode(value.tail, depth - 1))

export interface Split {
  readonly shape: Value
  /** The same for the same shape. */
  readonly key: string
  /** What goes in each parameter. */
  readonly pieces: ReadonlyArray<Value>
}

/** Cuts an argument at the given places, and wherever that keeps a function known. */
export const split = (argument: Value, places: ReadonlySet<Place>): Split => {
  const pieces: Array<Value> = []
  let key = ""
  let cuts = 0
  const cut = (value: Value, place: Place): Value => {
    if (value.kind === "constant" && value.isCode) {
      key += `${value.address} `
      return value
    }
    const mayCut = value.kind === "unbuilt" && place <= DEEPEST_SPLIT && cuts < MAX_PARAMETERS
    if (mayCut && (places.has(place) || holdsCode(value, 2))) {
      cuts++
      key += "("
      return unbuilt(cut(value.head, 2 * place), cut(value.tail, 2 * place + 1))
    }
    key += "_"
    return variable(`p${pieces.push(value) - 1}`)
  }
  return { shape: cut(argument, 1), key, pieces }
}
