/**
 * The combinators and frames that the interpreter's own loop leaves out. Each function here gives a value, a
 * `Signal`, or, through `vm.apply`, a program and the argument to apply it to.
 */
import { Op } from "../../code/forms.js"
import { callLibrary } from "./libraryCall.js"
import { NIL, UNIT } from "../heap/heap.js"
import * as lists from "./lists.js"
import { cat, distribute, equal, member, reverse, singletons, transpose } from "../heap/primitives.js"
import { Signal } from "../heap/signals.js"
import { Frame, wordsUnder } from "../heap/stack.js"
import type { Vm } from "./vm.js"
import { weight } from "../heap/weight.js"

/** Takes the first step of applying a program. */
export const start = (vm: Vm, program: number, x: number): number => {
  const result = dispatch(vm, program, x)
  if (result !== Signal.Retry) return result
  vm.stack.push2(Frame.Evaluate, program, x)
  return Signal.Suspended
}

const dispatch = (vm: Vm, program: number, x: number): number => {
  const { heap, stack } = vm
  const { cells } = heap
  const left = cells[program]!
  const right = cells[program | 1]!
  // Most operands are halves of these two.
  const a = cells[right]!
  const b = cells[right | 1]!
  switch (vm.opcodeOf(program)) {
    case Op.Compare:
      if (x === NIL) return Signal.InvalidComparison
      return equal(heap, cells[x]!, cells[x | 1]!) ? UNIT : NIL
    case Op.Cat:
      return x === NIL ? Signal.InvalidConcatenation : cat(heap, cells[x]!, cells[x | 1]!)
    case Op.Member:
      return x === NIL ? Signal.InvalidMembership : member(heap, cells[x]!, cells[x | 1]!)
    case Op.Distribute:
      return x === NIL ? Signal.InvalidDistribution : distribute(heap, cells[x]!, cells[x | 1]!)
    case Op.Reverse:
      return reverse(heap, x)
    case Op.Transpose:
      return transpose(heap, x)
    case Op.Weight:
      return weight(heap, x)
    case Op.Map:
      return lists.map(vm, cells[a | 1]!, x)
    case Op.Filter:
      return lists.filter(vm, cells[b]!, x)
    case Op.Reduce:
      return x === NIL ? cells[a | 1]! : lists.round(vm, program, x)
    case Op.Sort: {
      const runs = singletons(heap, x)
      return runs <= NIL ? runs : lists.round(vm, program, runs)
    }
    case Op.Transfer:
      stack.push2(Frame.Transfer, cells[b | 1]!, x)
      return vm.apply(cells[b | 1]!, NIL)
    case Op.Iterate:
      return testIterate(vm, program, x)
    case Op.Fan:
      if (x === NIL) return Signal.InvalidDeconstruction
      stack.push2(Frame.Couple, cells[a | 1]!, cells[x | 1]!)
      return vm.apply(cells[a | 1]!, cells[x]!)
    case Op.Mapcur:
      stack.push(Frame.MapcurStart)
      return vm.apply(heap.pair(NIL, cells[b]!), x)
    case Op.Guard:
      stack.push1(Frame.Guard, right)
      return vm.apply(cells[left | 1]!, x)
    case Op.Assign:
      stack.push2(Frame.Assign, cells[cells[left]!]!, x)
      return vm.apply(cells[cells[left]! | 1]!, x)
    case Op.Recur:
      stack.push(Frame.Recur)
      return vm.apply(heap.pair(NIL, cells[cells[left]! | 1]!), x)
    case Op.Field:
      return splitField(vm, right, x)
    case Op.Note:
      return vm.apply(cells[cells[cells[b | 1]! | 1]!]!, x)
    case Op.Profile: {
      const operands = cells[cells[b | 1]!]!
      vm.profiler?.enter(vm, cells[operands | 1]!)
      return vm.apply(cells[operands]!, x)
    }
    case Op.Version:
      return vm.message(vm.version)
    case Op.Library:
      return callLibrary(vm, program, x)
    case Op.Have:
    case Op.Interact:
      return vm.request(program, x)
    case Op.Unrecognized0:
      return Signal.Unrecognized0
    case Op.Unrecognized1:
      return Signal.Unrecognized1
    case Op.Unrecognized2:
      return Signal.Unrecognized2
    case Op.Irreducible:
      return Signal.Irreducible
    default:
      return Signal.UnsupportedHook
  }
}

/** Gives a value to a frame whose kind has just been popped. */
export const resume = (vm: Vm, frame: Frame, value: number): number => {
  const { stack } = vm
  const { top } = stack
  const result = deliver(vm, frame, value)
  if (result !== Signal.Retry) return result
  stack.top = top
  stack.push(frame)
  stack.push2(Frame.Evaluate, NIL, value)
  return Signal.Suspended
}

const deliver = (vm: Vm, frame: Frame, value: number): number => {
  const { heap, stack } = vm
  const { cells } = heap
  const count = wordsUnder(frame)
  const last = count > 0 ? stack.pop() : NIL
  const first = count > 1 ? stack.pop() : NIL
  switch (frame) {
    case Frame.Map:
      stack.push1(Frame.Join, value)
      return lists.map(vm, first, last)
    case Frame.Filter:
      if (value !== NIL) stack.push1(Frame.Join, cells[last]!)
      return lists.filter(vm, first, cells[last | 1]!)
    case Frame.Round:
      return lists.round(vm, last, value)
    case Frame.Pairing:
      stack.push1(Frame.Join, value)
      return lists.pairUp(vm, first, last)
    case Frame.Merge:
      return lists.takeAndMerge(vm, stack.pop(), first, last, value !== NIL)
    case Frame.Transfer:
      return lists.transfer(vm, first, last, value)
    case Frame.MapcurStart:
      return value === NIL ? Signal.InvalidDeconstruction : lists.mapcur(vm, cells[value]!, cells[value | 1]!)
    case Frame.Mapcur:
      stack.push1(Frame.Join, value)
      return lists.mapcur(vm, first, last)
    case Frame.Prefix:
      return cat(heap, last, value)
    case Frame.IterateTest:
      if (value === NIL) return last
      stack.push1(Frame.IterateTurn, first)
      return vm.apply(cells[cells[cells[first | 1]! | 1]! | 1]!, last)
    case Frame.IterateTurn:
      return testIterate(vm, last, value)
    case Frame.JoinTail:
      return heap.pair(value, last)
    case Frame.Assign:
      return assign(vm, first, value, last)
    case Frame.AssignRest:
      return assign(vm, first, last, value)
    case Frame.Recur:
      return value === NIL || cells[value] === NIL ? Signal.InvalidRecursion : vm.apply(cells[value]!, value)
    case Frame.Evaluate:
      return vm.apply(first, last)
    case Frame.Handled:
      vm.exception = value
      vm.exceptionLevel = vm.level--
      return Signal.Raised
    case Frame.Profile:
      vm.profiler?.switchTo(vm, ~last)
      return value
    default:
      return value
  }
}

const testIterate = (vm: Vm, iterate: number, x: number): number => {
  const { cells } = vm.heap
  vm.stack.push2(Frame.IterateTest, iterate, x)
  return vm.apply(cells[cells[cells[iterate | 1]! | 1]!]!, x)
}

/** Follows an intricate pointer to its first branch, and makes that a couple of two fields. */
const splitField = (vm: Vm, pointer: number, x: number): number => {
  const { heap } = vm
  const { cells } = heap
  while (cells[pointer] === NIL || cells[pointer | 1] === NIL) {
    if (x === NIL) return Signal.InvalidDeconstruction
    const side = cells[pointer] === NIL ? 1 : 0
    pointer = cells[pointer | side]!
    x = cells[x | side]!
  }
  vm.stack.push2(Frame.Couple, heap.pair(NIL, cells[pointer | 1]!), x)
  return vm.apply(heap.pair(NIL, cells[pointer]!), x)
}

/** One step of putting `value` in a store. A store that is too small grows. */
const assign = (vm: Vm, pointer: number, value: number, store: number): number => {
  const { heap, stack } = vm
  const { cells } = heap
  const left = cells[pointer]!
  const right = cells[pointer | 1]!
  heap.charge(1)
  if (left === NIL && right === NIL) return value
  if (store === NIL) store = UNIT
  if (right === NIL) {
    stack.push1(Frame.JoinTail, cells[store | 1]!)
    stack.push2(Frame.Assign, left, cells[store]!)
    return value
  }
  if (left === NIL) {
    stack.push1(Frame.Join, cells[store]!)
    stack.push2(Frame.Assign, right, cells[store | 1]!)
    return value
  }
  if (value === NIL) return Signal.InvalidDeconstruction
  stack.push2(Frame.AssignRest, right, cells[value | 1]!)
  stack.push2(Frame.Assign, left, store)
  return cells[value]!
}
