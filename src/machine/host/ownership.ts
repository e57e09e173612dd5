/**
 * Lets the concurrent calls of one machine share its heap without a lock. A call is one application of the machine's
 * program, and has a stack of its own. The nursery is the part of the heap where new pairs are made (`heap/heap.ts`).
 * It is collected by scanning the stack of just one call.
 *
 * One call at a time owns the heap, and only the owner may refer to the nursery. A call can lose the heap whenever it
 * yields or waits, so before it does, it leaves every tree that it needs on its stack, where the collector updates it.
 *
 * Some operations, such as a collection, are too long for one slice and yet must not be left half done. Such an operation
 * is stored as the machine's `exclusiveWork`, and whichever call wants the heap next runs it to its end. So no call ever
 * waits for another, which might have been interrupted or be waiting itself.
 */
import type { Work } from "../../tree/work.js"
import { NIL } from "../heap/addresses.js"
import { Stack } from "../heap/stack.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import { collectNursery, limitStack } from "./collector.js"

/** The stack of a call that has ended, kept for the next call because a new array costs more than a short call does. */
let spareStack: Stack | undefined
const MAX_SPARE_WORDS = 1024

/** A stack for a new call. */
export const emptyStack = (): Stack => {
  const stack = spareStack ?? new Stack()
  spareStack = undefined
  return stack
}

/** Adds the steps (combinators evaluated) since the last count to the total of the call that owns the heap. */
export const countSteps = (vm: Vm): void => {
  const { call, heap } = vm
  const steps = vm.pendingSteps
  call.steps += steps
  if (call.meter !== undefined) call.meter.budget.used += steps
  vm.counted.steps = heap.steps
  heap.extraSteps = 0
  vm.profiler?.settle(call)
}

/** Runs the exclusive work up to its next yield, and returns whether any is left. */
const advance = (vm: Vm): boolean => {
  try {
    if (vm.exclusiveWork?.next().done === false) return true
  } catch (thrown) {
    // The failure belongs to the owner, whoever was running the work. The owner's trees are dropped, as they may be torn.
    vm.call.broken = { thrown }
    vm.calls.delete(vm.call)
  }
  vm.exclusiveWork = undefined
  return false
}

/** Whether {@link acquire} would have nothing to do. Asking first saves a short call the cost of a generator. */
export const owns = (vm: Vm, call: Call): boolean =>
  vm.call === call && vm.exclusiveWork === undefined && call.broken === undefined

/** Makes a call the owner of the heap, which it then remains until it next yields. */
export function* acquire(vm: Vm, call: Call): Work<void> {
  for (;;) {
    while (advance(vm)) yield
    if (call.broken !== undefined) throw call.broken.thrown
    if (vm.call === call) return
    const { heap, call: last } = vm
    if (!vm.calls.has(last)) {
      last.stack.cutTo(0)
      last.exception = NIL
    }
    // The last owner's new trees must leave the nursery first. A large dead argument is freed too, to make room.
    if (
      heap.top > heap.nursery &&
      (heap.top - heap.nursery > vm.tuning.window || last.stack.top > 0 || last.exception !== NIL)
    ) {
      vm.exclusiveWork = collectNursery(vm)
      continue
    }
    countSteps(vm)
    vm.counted.cells = heap.oldCount
    vm.call = call
    vm.stack = call.stack
    limitStack(vm)
    if (last.hasEnded && last.stack.words.length <= MAX_SPARE_WORDS) spareStack = last.stack
  }
}

/**
 * Runs a heap operation that must finish before any call resumes. Another call may collect the heap right afterwards, so
 * the operation must not return an address.
 */
export function* exclusively<A>(vm: Vm, call: Call, work: Work<A>): Work<A> {
  yield* acquire(vm, call)
  let result: A | undefined
  const mine = delivering(work, (value) => (result = value))
  vm.exclusiveWork = mine
  while (vm.exclusiveWork === mine && advance(vm)) yield
  if (call.broken !== undefined) throw call.broken.thrown
  return result!
}

/** Hands on the result of some work by a callback, since the call that runs its last stride may not be its owner. */
function* delivering<A>(work: Work<A>, receive: (result: A) => void): Work<void> {
  receive(yield* work)
}
