/**
 * Serves the combinators that reach outside the machine: `library` calls a JavaScript function, `have` lists such
 * functions, and `interact` talks to other programs. The interpreter cannot wait for an effect, so it pauses with a
 * `Request` frame on top of the call's stack. That is three words: the combinator, its argument, and the frame's kind.
 *
 * The first two are addresses of trees in the heap. Other calls may use the heap while this one waits, and a collection
 * may move the argument, so the call must `acquire` the heap again (`ownership.ts`) and only then read the argument.
 */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { Op } from "../../code/forms.js"
import { type InteractionError, LibraryError, MemoryOverflow } from "../../errors/machine.js"
import { type Task, waitFor } from "../../scheduler/tasks.js"
import type { Tree } from "../../tree/Tree.js"
import { converse } from "../dialogue/interact.js"
import type { Address } from "../heap/addresses.js"
import { Frame } from "../heap/stack.js"
import type { AddressOrTrap } from "../heap/traps.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import { traitsOf } from "../library/builtIn.js"
import { Caller, type Failure, PassedOn, type Waiting } from "../library/callBack.js"
import { takeMessage, takeTree } from "./arguments.js"
import { find, have } from "./catalogue.js"
import { acquire } from "./ownership.js"
import { treeAt } from "./results.js"

/** The failures that a request can end in. The program sees each as an exception. */
type Refusal = Failure | LibraryError | InteractionError

/** A request's outcome, or else a `library` combinator whose function has now been found, to be applied again. */
type Answer = Either.Either<Tree, Refusal> | Address

/** Answers the request on top of the stack, and has the call resume with the answer. */
export function* serve(vm: Vm, call: Call, waiting: Waiting): Task<void> {
  const { stack } = call
  const program = stack.words[stack.top - 3]!
  // The interpreter leaves `call.answer` if it has called the function itself, but could not take in the result.
  const answer = call.answer ?? (yield* answerTo(vm, call, program, waiting))
  call.answer = undefined
  yield* acquire(vm, call)
  const argument = stack.words[stack.top - 2]!
  stack.cutTo(stack.top - 3)
  if (typeof answer !== "number") return yield* takeAnswer(vm, call, answer, 1)
  // The combinator will be applied again, and a metered call must not count it as a second step.
  vm.heap.extraSteps--
  stack.push2(Frame.Evaluate, answer, argument)
}

/**
 * Has the call resume with a result, or with an exception that is so many levels above its own. An ordinary failure is
 * one level up (`interpreter/exceptions.ts`).
 */
export function* takeAnswer(
  vm: Vm,
  call: Call,
  answer: Either.Either<Tree, Refusal>,
  levels: number,
): Task<void> {
  if (Either.isRight(answer)) return yield* takeTree(vm, call, answer.right)
  yield* acquire(vm, call)
  const error = answer.left instanceof PassedOn ? answer.left.cause : answer.left
  const raise = (message: AddressOrTrap): void =>
    call.resumeWith(message < 0 ? message : call.raise(message, levels))
  if (error._tag === "MemoryOverflow") call.resumeWith(vm.overflow(error.limit))
  else if (error._tag === "UncaughtException") yield* takeTree(vm, call, error.exception, raise)
  else yield* takeMessage(vm, call, error.lines, raise)
}

/** Carries out a request. If it may give another result next time, `taint` stops the calls under way being memoised. */
function* answerTo(vm: Vm, call: Call, program: Address, waiting: Waiting): Task<Answer> {
  const { libraries, isWorker } = vm.configuration
  const op = vm.opcodeOf(program)
  const operands = vm.operands(program, op)
  const known = vm.functions.get(program)
  // A function that has been found needs its argument. Every other request needs the combinator's operands.
  const trees: Array<Tree> = []
  for (const address of known ? [call.stack.words[call.stack.top - 2]!] : operands) {
    const tree = yield* treeAt(vm, call, address)
    if (tree === undefined) return Either.left(new MemoryOverflow({ limit: "memory" }))
    trees.push(tree)
  }
  const [first = null, second = null] = trees
  const wait = <A>(effect: () => Effect.Effect<A, Refusal>): Task<Either.Either<A, Refusal>> =>
    waitFor(Effect.either(Effect.provideService(Effect.suspend(effect), Caller, waiting)))

  if (known !== undefined) {
    const traits = traitsOf(known)
    if (!traits?.isRepeatable) vm.memo.taint()
    if (known._tag === "Effectful") return yield* wait(() => known.call(first))
    const long = traits?.ifLong?.(first)
    return long === undefined ? known.call(first) : yield* wait(() => long)
  }
  if (op === Op.Library) {
    const found = yield* wait(() => find(libraries, call, first, second))
    if (Either.isLeft(found)) return Either.left(found.left)
    vm.functions.set(program, found.right)
    return program
  }
  vm.memo.taint()
  if (op === Op.Interact) return yield* wait(() => Effect.flatMap(waiting.prepare(first), converse))
  // A worker's libraries may differ from its client's. The failure makes the client do this work itself.
  if (isWorker) return Either.left(new LibraryError({ lines: ["have is for the client to answer"] }))
  return yield* wait(() => have(libraries, call, first, second))
}
