/** The combinators that reach outside the machine: `library`, `have`, `interact`, and a note that spreads work. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { Op } from "../../code/forms.js"
import { type InteractionError, type LibraryError, MemoryOverflow } from "../../services/errors/machine.js"
import { type Task, waitFor } from "../../services/tasks.js"
import type { Tree } from "../../tree/Tree.js"
import { Frame } from "../heap/stack.js"
import type { Call } from "../interpreter/call.js"
import { granularityOf } from "../interpreter/notes.js"
import type { Vm } from "../interpreter/vm.js"
import { traitsOf } from "../library/builtIn.js"
import { Caller, type Failure, PassedOn, type Waiting } from "../library/callBack.js"
import { takeTree } from "./arguments.js"
import { find, have } from "./catalogue.js"
import { take } from "./custody.js"
import { converse } from "./dialogues.js"
import { linesOfText } from "./messageText.js"
import { treeAt } from "./results.js"

type Refusal = Failure | LibraryError | InteractionError

/** Undefined leaves a noted function to the machine. */
type Answer = Either.Either<Tree, Refusal> | undefined

/** Answers the request on top of the stack, and has the application go on with the answer. */
export function* serve(vm: Vm, call: Call, waiting: Waiting): Task<void> {
  const { stack } = call
  const program = stack.words[stack.top - 3]!
  const answer = call.answer ?? (yield* answerTo(vm, call, program, waiting))
  call.answer = undefined
  yield* take(vm, call)
  const argument = stack.words[stack.top - 2]!
  stack.cutTo(stack.top - 3)
  if (answer === undefined) return stack.push2(Frame.Evaluate, vm.operand(program, Op.Note, 0), argument)
  if (Either.isRight(answer)) return yield* takeTree(vm, call, answer.right)
  const error = answer.left instanceof PassedOn ? answer.left.cause : answer.left
  if (error._tag === "MemoryOverflow") return call.resumeWith(vm.overflow(error.limit))
  const exception = error._tag === "UncaughtException" ? error.exception : linesOfText(error.lines, vm.table)
  yield* takeTree(vm, call, exception, (address) =>
    call.resumeWith(address < 0 ? address : call.raise(address)),
  )
}

function* answerTo(vm: Vm, call: Call, program: number, waiting: Waiting): Task<Answer> {
  const op = vm.opcodeOf(program)
  const known = vm.functions.get(program)
  const operands = vm.operands(program, op)
  const granularity = op === Op.Note ? granularityOf(vm, program)! : 0
  const trees: Array<Tree> = []
  const needed = op === Op.Note ? operands.slice(0, 1) : known === undefined ? operands : []
  // The argument comes first, since it alone may be young.
  if (op === Op.Library || op === Op.Note) needed.unshift(call.stack.words[call.stack.top - 2]!)
  for (const address of needed) {
    const tree = yield* treeAt(vm, call, address)
    if (tree === undefined)
      return op === Op.Note ? undefined : Either.left(new MemoryOverflow({ limit: "memory" }))
    trees.push(tree)
  }
  const [first = null, second = null, third = null] = trees
  const wait = <A>(effect: () => Effect.Effect<A, Refusal>): Task<Either.Either<A, Refusal>> =>
    waitFor(Effect.either(Effect.provideService(Effect.suspend(effect), Caller, waiting)))
  const { libraries, spread } = vm.environment

  if (op === Op.Library) {
    const found = known ? Either.right(known) : yield* wait(() => find(libraries, call, second, third))
    if (Either.isLeft(found)) return Either.left(found.left)
    const f = found.right
    vm.functions.set(program, f)
    if (!traitsOf(f)?.isRepeatable) vm.memo.taint()
    return f._tag === "Pure" ? f.call(first) : yield* wait(() => f.call(first))
  }
  vm.memo.taint()
  if (op === Op.Have) return yield* wait(() => have(libraries, call, first, second))
  if (op === Op.Interact) return yield* wait(() => Effect.flatMap(waiting.prepare(first), converse))
  const result = yield* wait(() =>
    spread!({ program: second!, argument: first, granularity, locally: waiting.prepare }),
  )
  return Either.isLeft(result)
    ? Either.left(result.left)
    : Option.getOrUndefined(Option.map(result.right, Either.right))
}
