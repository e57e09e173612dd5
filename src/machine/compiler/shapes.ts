/**
 * Lets a generated JavaScript function take its argument in pieces.
 *
 * A virtual program has one argument, so callers keep building pairs that callees at once take apart. A generated
 * function therefore has a shape, which says how its argument is divided among its parameters. With the shape
 * `(p0,(p1,p2))` it has three, and the two pairs are never allocated. A shape is a symbolic `Value` (`values.ts`), in
 * which such pairs are called unbuilt.
 *
 * Programs and pointers here are addresses in the heap, with the head at `cells[a]` and the tail at `cells[a | 1]`. A
 * pointer is a tree that describes paths into the argument: `(nil,nil)` stops, `(p,nil)` goes to the head, `(nil,p)` to
 * the tail, and `(p,q)` branches.
 */
import { Op } from "../../code/forms.js"
import { type Address, NIL } from "../heap/addresses.js"
import type { Vm } from "../interpreter/vm.js"
import { unbuilt, type Value, variable } from "./values.js"

/**
 * A place in an argument: 1 is the whole, and 2n and 2n + 1 are the head and tail of n. 0 stands for no known place.
 */
type Place = number

/** The last place at which an argument may be split, which is four levels down. */
const DEEPEST_SPLIT: Place = 31
/** The most pairs that a shape may have. Each adds one parameter to the first. */
const MAX_CUTS = 8
/** How many nodes of a program are looked at to find the places that it takes apart. */
const SCAN_BUDGET = 300

/** The places in its argument that a program is seen to take apart. Missing some costs only speed. */
export const placesTakenApart = (vm: Vm, root: Address): ReadonlySet<Place> => {
  const { cells } = vm.heap
  const places = new Set<Place>()
  let budget = SCAN_BUDGET

  /** Notes the places that a pointer passes through, and gives the one that it ends at, or 0 if it branches. */
  const scanPointer = (pointer: Address, place: Place): Place => {
    if (place === 0 || place > DEEPEST_SPLIT || --budget < 0) return 0
    const left = cells[pointer]!
    const right = cells[pointer | 1]!
    if (left === NIL && right === NIL) return place
    if (left === NIL || right === NIL) {
      places.add(place)
      // One half is nil, which is 0, so `|` gives the other.
      return scanPointer(left | right, 2 * place + (left === NIL ? 1 : 0))
    }
    scanPointer(left, place)
    scanPointer(right, place)
    return 0
  }

  /**
   * Notes what a program takes apart when applied to a place, and gives the place of its result, or 0 if that has none.
   */
  const scan = (program: Address, place: Place): Place => {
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

/** How many levels below a pair to look for a function that recurs, in deciding whether to cut the pair. */
const CODE_SEARCH_DEPTH = 2

/**
 * Whether a function that recurs lies within so many levels of a value's root. Virtual code recurs by applying `f` to
 * `(f,x)`, and that `f` is a constant marked `isCode`.
 */
const holdsCode = (value: Value, depth: number): boolean =>
  value.kind === "constant"
    ? value.isCode
    : value.kind === "unbuilt" &&
      depth > 0 &&
      (holdsCode(value.head, depth - 1) || holdsCode(value.tail, depth - 1))

/** An argument, cut into pieces. */
export interface Split {
  readonly shape: Value
  /** A string that is equal for equal shapes. */
  readonly key: string
  /** What goes in each parameter. */
  readonly pieces: ReadonlyArray<Value>
}

/**
 * Cuts an argument at the given places. It also cuts around a function that recurs, which stays in the shape as a
 * constant, so that the recursion becomes a direct call.
 */
export const split = (argument: Value, places: ReadonlySet<Place>): Split => {
  const pieces: Array<Value> = []
  let key = ""
  let cuts = 0
  const cut = (value: Value, place: Place): Value => {
    if (value.kind === "constant" && value.isCode) {
      key += `${value.address} `
      return value
    }
    const mayCut = value.kind === "unbuilt" && place <= DEEPEST_SPLIT && cuts < MAX_CUTS
    if (mayCut && (places.has(place) || holdsCode(value, CODE_SEARCH_DEPTH))) {
      cuts++
      key += "("
      return unbuilt(cut(value.head, 2 * place), cut(value.tail, 2 * place + 1))
    }
    key += "_"
    return variable(`p${pieces.push(value) - 1}`)
  }
  return { shape: cut(argument, 1), key, pieces }
}
