/**
 * The interpreter's version of the combinators that apply a program along a list.
 *
 * No function here loops, because the interpreter must be able to pause between any two items. Each pushes a frame on
 * the machine's stack (`heap/stack.ts`) for the rest of the list, and has the interpreter apply the program to one
 * item, by returning `vm.apply`. When that result comes back, `resume` in `combinators.ts` keeps it in a `Join` frame
 * and calls the function again. At the end of the list those frames build the new list, last item first.
 *
 * A list is an address in the heap, with its first item at `cells[a]` and the rest at `cells[a | 1]`. `program` is the
 * whole combinator. `heap.extraSteps` counts items toward the exact total that `Metered` reports (`meter.ts`).
 */
import { Op } from "../../code/forms.js"
import { type Address, NIL } from "../heap/addresses.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import type { Vm } from "./vm.js"

/** Applies the function of a `map` to the first item of a list. */
export const map = (vm: Vm, program: Address, list: Address): AddressOrTrap => {
  if (list === NIL) return NIL
  const { cells } = vm.heap
  vm.heap.extraSteps++
  vm.stack.push2(Frame.Map, program, cells[list | 1]!)
  return vm.apply(vm.operand(program, Op.Map, 0), cells[list]!)
}

/** Applies the predicate of a `filter` to the first item of a list. */
export const filter = (vm: Vm, program: Address, list: Address): AddressOrTrap => {
  if (list === NIL) return NIL
  vm.heap.extraSteps++
  vm.stack.push2(Frame.Filter, program, list)
  return vm.apply(vm.operand(program, Op.Filter, 0), vm.heap.cells[list]!)
}

/** Recurs on `f` with the first item of a list, which means applying `f` to the pair of `f` and the item. */
export const mapcur = (vm: Vm, f: Address, list: Address): AddressOrTrap => {
  if (list === NIL) return NIL
  if (f === NIL) return Trap.InvalidRecursion
  const { heap } = vm
  heap.extraSteps++
  vm.stack.push2(Frame.Mapcur, f, heap.cells[list | 1]!)
  return vm.apply(f, heap.pair(f, heap.cells[list]!))
}

/**
 * Feeds the state machine `f` of a `transfer` the next item, or nil once the input has run out. `turn` is the last
 * result of `f`: `(state, output)`, or nil to stop. The output waits in a `Prefix` frame, to go before all later
 * output.
 */
export const transfer = (vm: Vm, f: Address, input: Address, turn: Address): AddressOrTrap => {
  if (turn === NIL) return NIL
  const { heap, stack } = vm
  const { cells } = heap
  if (cells[turn | 1] !== NIL) stack.push1(Frame.Prefix, cells[turn | 1]!)
  if (input !== NIL) heap.extraSteps++
  stack.push2(Frame.Transfer, f, input === NIL ? NIL : cells[input | 1]!)
  return vm.apply(f, heap.pair(cells[turn]!, input === NIL ? NIL : cells[input]!))
}

/**
 * Starts a round of a `reduce`, which halves a non-empty list by combining its items two by two, or gives the item if
 * only one is left. A `sort` goes the same way: its items are sorted lists, called runs, and it combines them by
 * merging.
 */
export const round = (vm: Vm, program: Address, list: Address): AddressOrTrap => {
  const { cells } = vm.heap
  if (cells[list | 1] === NIL) return cells[list]!
  vm.stack.push1(Frame.Round, program)
  return pairUp(vm, program, list)
}

/** Combines the next two items of a round. An odd item at the end is kept as it is. */
export const pairUp = (vm: Vm, program: Address, list: Address): AddressOrTrap => {
  const { heap } = vm
  const { cells } = heap
  if (list === NIL || cells[list | 1] === NIL) return list
  const second = cells[list | 1]!
  vm.stack.push2(Frame.Pairing, program, cells[second | 1]!)
  if (vm.opcodeOf(program) === Op.Sort) return merge(vm, program, heap.pair(cells[list]!, cells[second]!))
  heap.extraSteps++
  return vm.apply(vm.operand(program, Op.Reduce, 0), heap.pair(cells[list]!, cells[second]!))
}

/** Compares the first items of a pair of sorted runs, by the predicate of a `sort`. */
export const merge = (vm: Vm, program: Address, runs: Address): AddressOrTrap => {
  const { heap, stack } = vm
  const left = heap.cells[runs]!
  const right = heap.cells[runs | 1]!
  if (left === NIL) return right
  if (right === NIL) return left
  stack.push3(Frame.Merge, program, left, right)
  return vm.apply(vm.operand(program, Op.Sort, 0), heap.pair(heap.cells[left]!, heap.cells[right]!))
}

/** Keeps the first item of one of two runs for the merged list, and gives the pair of what is left of the runs. */
export const takeFirst = ({ heap, stack }: Vm, left: Address, right: Address, fromLeft: boolean): Address => {
  const { cells } = heap
  stack.push1(Frame.Join, cells[fromLeft ? left : right]!)
  return fromLeft ? heap.pair(cells[left | 1]!, right) : heap.pair(left, cells[right | 1]!)
}
