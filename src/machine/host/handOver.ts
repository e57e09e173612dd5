/**
 * Decides when work is handed to other threads. A program asks for that with a `par` note, an annotation on one of the
 * combinators `map`, `reduce`, `sort` or `couple` (`interpreter/notes.ts`). A call here is one application of the
 * program.
 *
 * Shipping work costs more than cheap work does, so the machine first attempts the combinator itself. If the attempt
 * has had no side effects, and outlasts the `patience` of the pool of workers, a number of milliseconds
 * (`spreader.ts`), it is abandoned, and the whole combinator is spread over the workers. The attempt's state is the
 * frames on the call's stack (`heap/stack.ts`) from a `Marked` frame upward, so abandoning it is just dropping those.
 */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { Op } from "../../code/forms.js"
import { type Task, waitFor } from "../../scheduler/tasks.js"
import type { Tree } from "../../tree/pair.js"
import { STRIDE, type Work } from "../../tree/work.js"
import { extract } from "../heap/exchange.js"
import { Frame, wordsUnder } from "../heap/stack.js"
import type { Call, LocalAttempt } from "../interpreter/call.js"
import { granularityOf } from "../interpreter/notes.js"
import type { Vm } from "../interpreter/vm.js"
import type { Waiting } from "../library/callBack.js"
import { takeAnswer } from "./requests.js"
import { exclusively } from "./ownership.js"
import type { Marked } from "./spreader.js"

/**
 * About how many pairs (tree nodes) can go to a worker and back in a millisecond. An attempt is not abandoned until it
 * has run for as long as shipping its argument would take.
 */
const PAIRS_PER_MILLI = 1500
/** An argument of up to this many pairs is always worth shipping. */
const FREE_PAIRS = 1 << 14

/** Whether the call has an attempt that is free of side effects and has run long enough to be worth spreading. */
export const isDue = (vm: Vm, call: Call): boolean => {
  // `memo.effects` counts side effects. After one, the work cannot be begun again elsewhere, so it is finished here.
  if (call.attempt?.effects !== vm.memo.effects) call.attempt = undefined
  const { attempt } = call
  if (attempt === undefined) return false
  const now = performance.now()
  attempt.since ??= now
  return now >= (attempt.dueAt ??= now + vm.configuration.spreading!.patience)
}

/**
 * Abandons the attempt, and returns the combinator and its argument as trees. If the argument would take longer to ship
 * than the attempt has run, it returns undefined and postpones the decision.
 */
function* withdraw(
  vm: Vm,
  call: Call,
  attempt: LocalAttempt,
): Work<Omit<Marked, "locally" | "services"> | undefined> {
  const { stack, heap } = vm
  // Find the `Marked` frame with which the attempt began. From the bottom up, the frame's three words are the note, the
  // argument and the tag `Frame.Marked`.
  let top = stack.top
  for (let count = 1; stack.words[top - 1] !== Frame.Marked; count++) {
    top -= 1 + wordsUnder(stack.words[top - 1]!)
    if (count % STRIDE === 0) yield
  }
  const note = stack.words[top - 3]!
  const f = vm.operand(note, Op.Note, 0)
  // The most pairs that are worth shipping, given how long the attempt has run. `extract` gives up on a larger tree.
  const affordable = Math.min(
    FREE_PAIRS + (performance.now() - attempt.since!) * PAIRS_PER_MILLI,
    vm.maxPairs,
  )
  const argument = yield* extract(heap, stack.words[top - 2]!, affordable)
  const program: Tree | undefined = argument === undefined ? undefined : yield* extract(heap, f, vm.maxPairs)
  if (argument === undefined || !program) {
    attempt.dueAt = performance.now() + affordable / PAIRS_PER_MILLI
    return undefined
  }
  // Spread this combinator at once next time. `vm.heavy` knows it by its address, and only the trees below `heap.young`
  // never move.
  if (f < heap.young) vm.heavy.add(f)
  // Drop the attempt's frames, and whatever it had pending, so that the call is as it was when the attempt began.
  stack.cutTo(top - 3)
  call.level = attempt.level
  call.attempt = call.answer = undefined
  call.wanted = 0
  return { program, argument, granularity: granularityOf(vm, note)! }
}

/** Spreads the call's attempt if that is worth it, and returns whether it did. The call then resumes with the answer. */
export function* handOver(vm: Vm, call: Call, waiting: () => Waiting): Task<boolean> {
  const { spread, patience } = vm.configuration.spreading!
  const marked = yield* exclusively(vm, call, withdraw(vm, call, call.attempt!))
  if (marked === undefined) return false
  // The workers may call libraries without this machine knowing, so the memoised results of the calls under way must
  // not be saved to disk for later runs.
  vm.memo.noteLibraryCall()
  const began = performance.now()
  const answer = yield* waitFor(
    Effect.either(spread({ ...marked, services: vm.configuration, locally: waiting().prepare })),
  )
  // The work was cheap after all, as can happen when it is spread at once for having been slow last time. So forget
  // which combinators were slow, and attempt each of them locally again.
  if (performance.now() - began < patience / 2) vm.heavy.clear()
  // An exception's level says how many handlers have failed on it, and must be what it would have been here.
  const levels = Either.isLeft(answer) && answer.left._tag === "UncaughtException" ? answer.left.level : 1
  yield* takeAnswer(vm, call, answer, levels)
  return true
}
