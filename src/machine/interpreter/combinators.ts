/**
 * The combinators that the main loop in `interpreter.ts` leaves out. `start` begins to apply one. Work that must wait
 * for another program's result is pushed as a frame on the machine's stack, and `resume` goes on with it when the
 * result comes. `code/forms.ts` says what each combinator means, and `heap/stack.ts` what each frame does.
 *
 * A function here ends in one of three ways: with a result, with a `Trap` (a negative number for an exception or a
 * pause, see `heap/traps.ts`), or with a tail call through `vm.apply`. It must be brief, so an operation on a large
 * tree gives `Trap.Retry` and is then done in slices: by a generator, with breaks for other fibers, while the machine
 * is paused.
 *
 * A tree is an address in the heap (`heap/heap.ts`), with its head at `cells[a]` and its tail at `cells[a | 1]`.
 * Interning a tree gives it a fixed address below `heap.young`, and it is then called old. Only an old program has a
 * count of its runs, its heat, and so can become hot and get generated code. A pointer is a tree that describes paths
 * into another (`project` in `heap/primitives.ts`). `heap.extraSteps` corrects the count of steps for `Metered`
 * (`meter.ts`).
 */
import { forms, isLoop, Op } from "../../code/forms.js"
import type { Work } from "../../tree/work.js"
import { type Address, NIL, UNIT } from "../heap/addresses.js"
import * as long from "../heap/longLists.js"
import { cat, distribute, equal, LONG, member, reverse, singletons, transpose } from "../heap/primitives.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import { Frame, wordsUnder } from "../heap/stack.js"
import { briefWeight, weight } from "../heap/weight.js"
import { callLibrary } from "./libraryCall.js"
import * as lists from "./lists.js"
import { type Answer, highWord, lowWord, stepsIn, UNKNOWN } from "./memo.js"
import { applyNote } from "./notes.js"
import type { InnerLoop } from "./tier.js"
import type { Vm } from "./vm.js"

/**
 * Takes the first step of applying a program to `x`. It tries, in order, the table of memoised calls (`memo.ts`),
 * generated code, a single step, and work in slices. `depth` is how many words of JavaScript's stack generated code may
 * still use.
 */
export const start = (vm: Vm, program: Address, x: Address, depth: number): AddressOrTrap => {
  const op = vm.opcodeOf(program)
  const { heap, stack } = vm
  if (isLoop(op) && stack.words[stack.top - 1] !== Frame.Remember && vm.memo.wants(program, stack.top)) {
    const answer = lookUpOrAwait(vm, heap.pair(program, x))
    if (answer !== UNKNOWN) return answer
  }
  let result = isHotLoop(vm, op, program) ? vm.hot.enter(program, x, depth) : Trap.Retry
  if (result === Trap.Retry) result = dispatch(vm, op, program, x)
  if (result !== Trap.Retry) return result
  const work = inSlices(vm, op, program, x)
  const step = work.next()
  if (step.done) return outcomeOf(vm, program, x, step.value)
  vm.exclusiveWork = finish(vm, program, x, work)
  return Trap.Suspended
}

/**
 * Gives the remembered answer to a call. Failing that, it pushes a frame to remember the answer and gives `UNKNOWN`.
 */
export const lookUpOrAwait = ({ heap, memo, stack }: Vm, pair: Address): Answer => {
  const call = memo.callOf(pair)
  if (call < 0) return UNKNOWN
  const answer = memo.lookUp(call)
  if (answer === UNKNOWN) stack.push3(Frame.Remember, ~call, highWord(heap.steps), lowWord(heap.steps))
  return answer
}

/**
 * Whether a program is a loop that should run as generated code. It is if its body is hot, however seldom it starts.
 */
const isHotLoop = (vm: Vm, op: Op, program: Address): boolean =>
  (op === Op.Map || op === Op.Filter || op === Op.Reduce || op === Op.Sort || op === Op.Iterate) &&
  program < vm.heap.young &&
  vm.heap.heat[vm.operand(program, op, op === Op.Iterate ? 1 : 0) >> 1]! >= vm.hotAt

/** Completes work in slices while the machine is paused, and has evaluation resume with its result. */
function* finish(vm: Vm, program: Address, x: Address, work: long.Long): Work<void> {
  const result = outcomeOf(vm, program, x, yield* work)
  if (result !== Trap.Suspended) vm.call.resumeWith(result)
}

/** Gives the result of work in slices. Work that lacked room pauses for a collection, and then starts again. */
const outcomeOf = (vm: Vm, program: Address, x: Address, result: long.Outcome): AddressOrTrap => {
  if (typeof result === "number") return result
  vm.call.wanted = result.wanted
  // A limit of 0 tells the host that a collection is due.
  vm.heap.setLimit(0)
  // The combinator will be counted again when it starts again.
  vm.heap.extraSteps--
  vm.stack.push2(Frame.Evaluate, program, x)
  return Trap.Suspended
}

/** Applies a combinator whose single step gave `Trap.Retry`. */
function* inSlices(vm: Vm, op: Op, program: Address, x: Address): long.Long {
  const { heap } = vm
  const head = heap.cells[x]!
  const tail = heap.cells[x | 1]!
  switch (op) {
    case Op.Cat:
      return yield* long.cat(heap, head, tail)
    case Op.Member:
      return yield* long.member(heap, head, tail)
    case Op.Distribute:
      return yield* long.distribute(heap, head, tail)
    case Op.Reverse:
      return yield* long.reverse(heap, x)
    case Op.Transpose:
      return yield* long.transpose(heap, x)
    case Op.Sort: {
      const runs = yield* long.singletons(heap, x)
      if (typeof runs === "number") vm.stack.push1(Frame.Round, program)
      return runs
    }
    case Op.Weight:
      return yield* weight(heap, yield* heap.internInSlices(x))
    case Op.Compare:
      return (yield* heap.internInSlices(head)) === (yield* heap.internInSlices(tail)) ? UNIT : NIL
    default:
      // The step failed to intern the program or, for a kernel, the argument. Each will now take only one look-up.
      yield* heap.internInSlices(program < heap.young ? x : program)
      return { wanted: 0 }
  }
}

/** Takes a combinator's first step, or gives `Trap.Retry` if that would take too long or needs more room. */
const dispatch = (vm: Vm, op: Op, program: Address, x: Address): AddressOrTrap => {
  const { heap, stack } = vm
  const { cells } = heap
  const count = forms[op]!.operands.length
  const first = count > 0 ? vm.operand(program, op, 0) : NIL
  const second = count > 1 ? vm.operand(program, op, 1) : NIL
  switch (op) {
    case Op.Compare:
      return x === NIL ? Trap.InvalidComparison : equal(heap, cells[x]!, cells[x | 1]!)
    case Op.Cat:
      return x === NIL ? Trap.InvalidConcatenation : cat(heap, cells[x]!, cells[x | 1]!)
    case Op.Member:
      return x === NIL ? Trap.InvalidMembership : member(heap, cells[x]!, cells[x | 1]!)
    case Op.Distribute:
      return x === NIL ? Trap.InvalidDistribution : distribute(heap, cells[x]!, cells[x | 1]!)
    case Op.Reverse:
      return reverse(heap, x)
    case Op.Transpose:
      return transpose(heap, x)
    case Op.Weight:
      return briefWeight(heap, x)
    case Op.Map:
      return lists.map(vm, program, x)
    case Op.Filter:
      return lists.filter(vm, program, x)
    case Op.Reduce:
      if (x === NIL) return second
      // This is the step of the first item. Each application of the function uses up one more item.
      heap.extraSteps++
      return lists.round(vm, program, x)
    case Op.Sort: {
      const runs = singletons(heap, x)
      // A trap is passed on, and an empty list is sorted already.
      return runs <= NIL ? runs : lists.round(vm, program, runs)
    }
    case Op.Transfer:
      stack.push2(Frame.Transfer, first, x)
      return vm.apply(first, NIL)
    case Op.Iterate:
      return testIterate(vm, program, x)
    case Op.Fan:
      if (x === NIL) return Trap.InvalidDeconstruction
      stack.push2(Frame.Couple, first, cells[x | 1]!)
      return vm.apply(first, cells[x]!)
    case Op.Mapcur:
      // `(nil, w)` is the program `field(w)`, which picks the function and the list out of the argument.
      stack.push(Frame.MapcurStart)
      return vm.applyUncounted(heap.pair(NIL, first), x)
    case Op.Guard:
      stack.push1(Frame.Guard, second)
      return vm.apply(first, x)
    case Op.Assign:
      stack.push2(Frame.Assign, first, x)
      return vm.apply(second, x)
    case Op.Recur:
      // The main loop could not follow the pointer, so that is left to `field`, as for `mapcur`.
      stack.push(Frame.Recur)
      return vm.applyUncounted(heap.pair(NIL, first), x)
    case Op.Field:
      return splitField(vm, first, x)
    case Op.Note:
      return applyNote(vm, program, x)
    case Op.Profile:
      return vm.profiler === undefined || enterProfile(vm, second) ? vm.apply(first, x) : Trap.Retry
    case Op.Version:
      return vm.message(vm.configuration.version)
    case Op.Library:
    case Op.Have:
    case Op.Interact: {
      const old = heap.intern(program)
      return old < 0 ? old : op === Op.Library ? callLibrary(vm, old, x) : vm.request(old, x)
    }
    case Op.Unrecognized0:
      return Trap.Unrecognized0
    case Op.Unrecognized1:
      return Trap.Unrecognized1
    case Op.Unrecognized2:
      return Trap.Unrecognized2
    case Op.Irreducible:
      return Trap.Irreducible
    default:
      return Trap.UnsupportedHook
  }
}

/** Gives a result to the frame whose kind has just been popped, and pops the frame's other words. */
export const resume = (vm: Vm, frame: Frame, value: Address, depth: number): AddressOrTrap => {
  const { heap, stack } = vm
  const { cells } = heap
  const count = wordsUnder(frame)
  // `last` is the frame's top word, and `first` the one under it. A frame of three words pops its lowest itself.
  const last = count > 0 ? stack.pop() : NIL
  const first = count > 1 ? stack.pop() : NIL
  switch (frame) {
    case Frame.Map:
      stack.push1(Frame.Join, value)
      return nextTurn(vm, lists.map, first, last, depth)
    case Frame.Filter:
      if (value !== NIL) stack.push1(Frame.Join, cells[last]!)
      return nextTurn(vm, lists.filter, first, cells[last | 1]!, depth)
    case Frame.Round:
      return lists.round(vm, last, value)
    case Frame.Pairing:
      stack.push1(Frame.Join, value)
      return nextTurn(vm, lists.pairUp, first, last, depth, "round")
    case Frame.Merge: {
      const sort = stack.pop()
      return nextTurn(vm, lists.merge, sort, lists.takeFirst(vm, first, last, value !== NIL), depth, "merge")
    }
    case Frame.Transfer:
      return lists.transfer(vm, first, last, value)
    case Frame.MapcurStart:
      return value === NIL ? Trap.InvalidDeconstruction : lists.mapcur(vm, cells[value]!, cells[value | 1]!)
    case Frame.Mapcur:
      stack.push1(Frame.Join, value)
      return lists.mapcur(vm, first, last)
    case Frame.Prefix: {
      const whole = cat(heap, last, value)
      // A long prefix is left to the cat combinator, whose form is ((nil, nil), (nil, nil)).
      return whole >= 0 ? whole : vm.applyUncounted(heap.pair(UNIT, UNIT), heap.pair(last, value))
    }
    case Frame.IterateTest:
      if (value === NIL) return last
      stack.push1(Frame.IterateTurn, first)
      return vm.apply(vm.operand(first, Op.Iterate, 1), last)
    case Frame.IterateTurn:
      return nextTurn(vm, testIterate, last, value, depth)
    case Frame.JoinTail:
      return heap.pair(value, last)
    case Frame.Fork:
      stack.push1(Frame.Join, value)
      return vm.applyUncounted(heap.pair(NIL, first), last)
    case Frame.Assign:
      return assign(vm, first, value, last)
    case Frame.AssignRest:
      return assign(vm, first, last, value)
    case Frame.Recur:
      return value === NIL || cells[value] === NIL ? Trap.InvalidRecursion : vm.apply(cells[value]!, value)
    case Frame.Evaluate:
      return vm.apply(first, last)
    case Frame.Handled:
      vm.call.level--
      return vm.call.raise(value)
    case Frame.Profile:
      vm.profiler?.switchTo(vm.call, ~last)
      return value
    case Frame.Marked:
      vm.call.attempt = undefined
      return value
    case Frame.Remember:
      return vm.memo.keep(~stack.pop(), stepsIn(first, last), value)
    default:
      return value
  }
}

/** Starts a turn of a loop in the interpreter. It gives a result or makes a tail call, and never fails. */
type Turn = (vm: Vm, loop: Address, x: Address) => AddressOrTrap

/**
 * Goes on with a loop, of which `x` is the rest of the list or the state. Each turn heats the loop, and a hot loop goes
 * on in generated code. That is how a long loop gets there while it runs, and how it gets back there after each pause.
 */
const nextTurn = (
  vm: Vm,
  interpreted: Turn,
  loop: Address,
  x: Address,
  depth: number,
  inner?: InnerLoop,
): AddressOrTrap => {
  const { heap, hot } = vm
  // A loop that was built since the last collection may run only once, and so is not worth interning yet.
  if (loop >= heap.nursery || x === NIL) return interpreted(vm, loop, x)
  const old = heap.intern(loop)
  if (old < 0) {
    vm.exclusiveWork = internLargeLoop(vm, interpreted, loop, x)
    return Trap.Suspended
  }
  let result: AddressOrTrap = Trap.Retry
  if (heap.heat[old >> 1]! < vm.hotAt) heap.heat[old >> 1]!++
  else result = inner === undefined ? hot.enter(old, x, depth) : hot.enterInner(old, inner, x, depth)
  return result === Trap.Retry ? interpreted(vm, old, x) : result
}

/**
 * Interns a loop in slices, so that each turn does not try again and fail, and has evaluation resume with its next
 * turn.
 */
function* internLargeLoop(vm: Vm, interpreted: Turn, loop: Address, x: Address): Work<void> {
  const value = interpreted(vm, yield* vm.heap.internInSlices(loop), x)
  vm.stack.push2(Frame.Evaluate, vm.next, value)
  vm.next = NIL
}

/** Applies the predicate of an `iterate` to its present state. */
const testIterate = (vm: Vm, iterate: Address, x: Address): AddressOrTrap => {
  vm.stack.push2(Frame.IterateTest, iterate, x)
  return vm.apply(vm.operand(iterate, Op.Iterate, 0), x)
}

/**
 * Starts counting steps under a name, or gives false if the name cannot be interned yet. Generated code and remembered
 * calls would make the counts inexact, so both are turned off for good.
 */
const enterProfile = (vm: Vm, name: Address): boolean => {
  const old = vm.heap.intern(name)
  if (old < 0) return false
  vm.hot.disable()
  vm.memo.disable()
  vm.profiler?.enter(vm.call, old)
  return true
}

/**
 * Takes a step of a field whose pointer is too long or too branched for `project`. It follows the pointer toward its
 * first branch, and evaluates that as a couple of two fields.
 */
const splitField = (vm: Vm, pointer: Address, x: Address): AddressOrTrap => {
  const { heap } = vm
  const { cells } = heap
  for (let steps = 0; cells[pointer] === NIL || cells[pointer | 1] === NIL; steps++) {
    // The pointer goes back to the interpreter if it is very long, or has reached its end, where both halves are nil.
    if (steps === LONG || cells[pointer] === cells[pointer | 1])
      return vm.applyUncounted(heap.pair(NIL, pointer), x)
    heap.charge(1)
    if (x === NIL) return Trap.InvalidDeconstruction
    const side = cells[pointer] === NIL ? 1 : 0
    pointer = cells[pointer | side]!
    x = cells[x | side]!
  }
  vm.countFork()
  vm.stack.push2(Frame.Fork, cells[pointer | 1]!, x)
  return vm.applyUncounted(heap.pair(NIL, cells[pointer]!), x)
}

/**
 * One step of putting `value` in a copy of the tree `store`, at the places that a pointer names. A store that is too
 * small grows. The function does not recur: it pushes an `Assign` frame for the rest of the pointer, and returns the
 * value that the frame is to be given.
 */
const assign = (vm: Vm, pointer: Address, value: Address, store: Address): AddressOrTrap => {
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
  if (value === NIL) return Trap.InvalidDeconstruction
  vm.countFork()
  stack.push2(Frame.AssignRest, right, cells[value | 1]!)
  stack.push2(Frame.Assign, left, store)
  return cells[value]!
}
