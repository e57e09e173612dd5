/** The steps of the combinators that apply a program along a list. Results wait in `Join` frames. */
import { Op } from "../../code/forms.js"
import { NIL } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import type { Vm } from "./vm.js"

export const map = (vm: Vm, f: number, list: number): number => {
  if (list === NIL) return NIL
  const { cells } = vm.heap
  vm.stack.push2(Frame.Map, f, cells[list | 1]!)
  return vm.apply(f, cells[list]!)
}

export const filter = (vm: Vm, predicate: number, list: number): number => {
  if (list === NIL) return NIL
  vm.stack.push2(Frame.Filter, predicate, list)
  return vm.apply(predicate, vm.heap.cells[list]!)
}

export const mapcur = (vm: Vm, f: number, list: number): number => {
  if (list === NIL) return NIL
  if (f === NIL) return Trap.InvalidRecursion
  const { heap } = vm
  vm.stack.push2(Frame.Mapcur, f, heap.cells[list | 1]!)
  return vm.apply(f, heap.pair(f, heap.cells[list]!))
}

/** `turn` is what the state machine `f` last gave. */
export const transfer = (vm: Vm, f: number, input: number, turn: number): number => {
  if (turn === NIL) return NIL
  const { heap, stack } = vm
  const { cells } = heap
  if (cells[turn | 1] !== NIL) stack.push1(Frame.Prefix, cells[turn | 1]!)
  stack.push2(Frame.Transfer, f, input === NIL ? NIL : cells[input | 1]!)
  return vm.apply(f, heap.pair(cells[turn]!, input === NIL ? NIL : cells[input]!))
}

/** A round of a reduce, or of a sort, which is a reduce by merging. The list is not empty. */
export const round = (vm: Vm, program: number, list: number): number => {
  const { cells } = vm.heap
  if (cells[list | 1] === NIL) return cells[list]!
  vm.stack.push1(Frame.Round, program)
  return pairUp(vm, program, list)
}

export const pairUp = (vm: Vm, program: number, list: number): number => {
  const { heap } = vm
  const { cells } = heap
  if (list === NIL || cells[list | 1] === NIL) return list
  const second = cells[list | 1]!
  vm.stack.push2(Frame.Pairing, program, cells[second | 1]!)
  return vm.opcodeOf(program) === Op.Reduce
    ? vm.apply(vm.operand(program, Op.Reduce, 0), heap.pair(cells[list]!, cells[second]!))
    : merge(vm, vm.operand(program, Op.Sort, 0), cells[list]!, cells[second]!)
}

const merge = (vm: Vm, predicate: number, left: number, right: number): number => {
  if (left === NIL) return right
  if (right === NIL) return left
  const { heap, stack } = vm
  stack.push3(Frame.Merge, predicate, left, right)
  return vm.apply(predicate, heap.pair(heap.cells[left]!, heap.cells[right]!))
}

export const takeAndMerge = (
  vm: Vm,
  predicate: number,
  left: number,
  right: number,
  fromLeft: boolean,
): number => {
  const { cells } = vm.heap
  vm.stack.push1(Frame.Join, cells[fromLeft ? left : right]!)
  return fromLeft
    ? merge(vm, predicate, cells[left | 1]!, right)
    : merge(vm, predicate, left, cells[right | 1]!)
}
