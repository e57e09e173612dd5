/**
 * Copies the outcome of a call (one application of the program) out of the heap: its result as a `Tree`, or its
 * exception as a tagged error.
 *
 * Inside the heap a tree is an address (`heap/heap.ts`). A young tree, one that has not been interned, may be moved by
 * a collection whenever the call yields. So a long copy runs `exclusively`, which keeps other calls off the heap until
 * it ends (`ownership.ts`).
 */
import { toBytes } from "../../bytes/bytes.js"
import { listOfBytes } from "../../data/characters.js"
import { MemoryOverflow, UncaughtException } from "../../errors/machine.js"
import { failWith, type Task } from "../../scheduler/tasks.js"
import { join, type Tree } from "../../tree/pair.js"
import type { Work } from "../../tree/work.js"
import type { Address } from "../heap/addresses.js"
import { copyOut, extract } from "../heap/exchange.js"
import { messages, Trap } from "../heap/traps.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import type { Failure } from "../library/callBack.js"
import { acquire, exclusively, owns } from "./ownership.js"
import { textOfMessage } from "./textOutput.js"

/**
 * The tree at an address, or undefined if it would pass the memory limit. A young address must have been read since the
 * call last yielded. `isLastUse` promises that no young cell of the heap will be read afterwards.
 */
export function* treeAt(
  vm: Vm,
  call: Call,
  address: Address,
  isLastUse: boolean = false,
): Work<Tree | undefined> {
  if (!owns(vm, call)) yield* acquire(vm, call)
  const small = copyOut(vm.heap, address, vm.maxPairs)
  return small !== undefined
    ? small
    : yield* exclusively(vm, call, extract(vm.heap, address, vm.maxPairs, isLastUse))
}

/** Like {@link treeAt}, but a tree that would pass the memory limit fails the task. */
export function* resultAt(
  vm: Vm,
  call: Call,
  address: Address,
  isLastUse: boolean = false,
): Task<Tree, MemoryOverflow> {
  const result = yield* treeAt(vm, call, address, isLastUse)
  return result === undefined ? yield* failWith(new MemoryOverflow({ limit: "memory" })) : result
}

/** The error for the limit that a call last ran into. */
export const overflowOf = (call: Call): MemoryOverflow =>
  new MemoryOverflow({ limit: call.overflowed ?? "memory" })

/** An exception of one line that the host raises, and not the interpreter. */
export const exceptionSaying = ({ table }: Vm, line: string): UncaughtException =>
  new UncaughtException({ lines: [line], exception: join(listOfBytes(toBytes(line), table), null), level: 1 })

/** The failure of applying nil, which is no program. */
export const emptyOperator = (vm: Vm): UncaughtException => exceptionSaying(vm, "empty operator")

/** Fails with the exception that has reached the bottom of the call's stack. */
export function* failUncaught(vm: Vm, call: Call): Task<never, Failure> {
  const exception = yield* resultAt(vm, call, call.exception)
  const lines = yield* exclusively(vm, call, textOfException(vm, call))
  // A handler may have rewritten the message of an overflow, which then is an ordinary exception.
  const isOverflow =
    call.overflowed !== undefined && lines.length === 1 && lines[0] === messages.get(Trap.MemoryOverflow)
  return yield* failWith(
    isOverflow ? overflowOf(call) : new UncaughtException({ lines, exception, level: call.exceptionLevel }),
  )
}

/** Reads `call.exception` only once the work has begun, because a collection before then may have moved it. */
function* textOfException(vm: Vm, call: Call): Work<ReadonlyArray<string>> {
  return (yield* textOfMessage(vm, call.exception)) ?? []
}
