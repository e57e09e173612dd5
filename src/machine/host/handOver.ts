/**
 * Hands a marked combinator to the spreader. The machine first tries it itself, so that cheap work costs nothing
 * extra. If that goes on for long and has had no effects, the attempt is dropped and the work is spread.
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

/** About how many pairs can go to a worker and back in a millisecond. Work that has taken less than that stays here. */
const PAIRS_PER_MILLI = 1500
const FREE_PAIRS = 1 << 14

/** Whether it is time to consider the application's attempt. */
export const isDue = (vm: Vm, call: Call): boolean => {
  const { attempt } = call
  if (attempt !== undefined && attempt.effects !== vm.memo.effects) call.attempt = undefined
  if (attempt === undefined || call.attempt === undefined) return false
  const now = performance.now()
  attempt.since ??= now
  return now >= (attempt.dueAt ??= now + vm.configuration.spreading!.patience)
}

/** Drops the attempt and gives what to spread, unless the argument is too large for the work done so far. */
function* withdraw(
  vm: Vm,
  call: Call,
  attempt: LocalAttempt,
): Work<Omit<Marked, "locally" | "services"> | undefined> {
  const { stack, heap } = vm
  let top = stack.top
  for (let count = 1; stack.words[top - 1] !== Frame.Marked; count++) {
    top -= 1 + wordsUnder(stack.words[top - 1]!)
    if (count % STRIDE === 0) yield
  }
  const note = stack.words[top - 3]!
  const f = vm.operand(note, Op.Note, 0)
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
  if (f < heap.young) vm.heavy.add(f)
  stack.cutTo(top - 3)
  call.level = attempt.level
  call.attempt = call.answer = undefined
  call.wanted = 0
  return { program, argument, granularity: granularityOf(vm, note)! }
}

/** Spreads the attempt if that is worth it, and says whether it did. */
export function* handOver(vm: Vm, call: Call, waiting: () => Waiting): Task<boolean> {
  const { spread, patience } = vm.configuration.spreading!
  const marked = yield* exclusively(vm, call, withdraw(vm, call, call.attempt!))
  if (marked === undefined) return false
  const began = performance.now()
  const answer = yield* waitFor(
    Effect.either(spread({ ...marked, services: vm.configuration, locally: waiting().prepare })),
  )
  if (performance.now() - began < patience / 2) vm.heavy.clear()
  // An exception keeps the levels that it has risen by.
  const levels = Either.isLeft(answer) && answer.left._tag === "UncaughtException" ? answer.left.level : 1
  yield* takeAnswer(vm, call, answer, levels)
  return true
}
