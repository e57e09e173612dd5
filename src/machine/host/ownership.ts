/**
 * The applications of one machine take turns with its heap, and there is no lock. Any that yields or waits may lose
 * the machine, so it leaves all its trees on its stack. Work that cannot be left half done is the machine's chore,
 * and whoever wants the machine next finishes it, so nobody waits for an application that is itself waiting.
 */
import type { Work } from "../../tree/work.js"
import { NIL } from "../heap/addresses.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import { collectYoung, limitStack } from "./collector.js"

/** Takes a stride of the chore, and says whether there is more of it. */
const advance = (vm: Vm): boolean => {
  try {
    if (vm.exclusiveWork?.next().done === false) return true
  } catch (thrown) {
    // It is the owner's failure, and its young cells may be all that is wrong.
    vm.call.broken = { thrown }
    vm.calls.delete(vm.call)
  }
  vm.exclusiveWork = undefined
  return false
}

/** Puts the steps since the last time down to the application whose turn it is. */
export const countSteps = (vm: Vm): void => {
  vm.call.steps += vm.heap.steps - vm.counted.steps
  vm.counted.steps = vm.heap.steps
  vm.profiler?.settle(vm.call)
}

/** Ends once the machine is this application's, as it then is until the application next yields. */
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
    if (heap.top > heap.young && (heap.holdsLarge || last.stack.top > 0 || last.exception !== NIL)) {
      vm.exclusiveWork = collectYoung(vm)
      continue
    }
    vm.counted.cells = heap.oldCount
    vm.call = call
    vm.stack = call.stack
    limitStack(vm)
  }
}

function* delivering<A>(work: Work<A>, receive: (result: A) => void): Work<void> {
  receive(yield* work)
}

/** Does work as the machine's chore. The machine may then be another's, so an address is no result to give. */
export function* exclusively<A>(vm: Vm, call: Call, work: Work<A>): Work<A> {
  yield* acquire(vm, call)
  let result: A | undefined
  const chore = delivering(work, (value) => (result = value))
  vm.exclusiveWork = chore
  while (vm.exclusiveWork === chore && advance(vm)) yield
  if (call.broken !== undefined) throw call.broken.thrown
  return result!
}
