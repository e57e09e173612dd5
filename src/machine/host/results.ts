/** Takes results and exceptions out of the heap. */
import { MemoryOverflow, UncaughtException } from "../../errors/machine.js"
import { failWith, type Task } from "../../scheduler/tasks.js"
import type { Tree } from "../../tree/pair.js"
import type { Work } from "../../tree/work.js"
import { copyOut, extract } from "../heap/exchange.js"
import { messages, Trap } from "../heap/traps.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import type { Failure } from "../library/callBack.js"
import { exclusively, acquire } from "./ownership.js"
import { textOfLines } from "./messageText.js"

/**
 * The tree at an address, or undefined if its objects would pass the memory limit. A young address must have been
 * read since the application last yielded.
 */
export function* treeAt(vm: Vm, call: Call, address: number): Work<Tree | undefined> {
  yield* acquire(vm, call)
  const light = copyOut(vm.heap, address, vm.maxPairs)
  return light !== undefined ? light : yield* exclusively(vm, call, extract(vm.heap, address, vm.maxPairs))
}

export function* resultAt(vm: Vm, call: Call, address: number): Task<Tree, MemoryOverflow> {
  const result = yield* treeAt(vm, call, address)
  return result === undefined ? yield* failWith(new MemoryOverflow({ limit: "memory" })) : result
}

export const overflowOf = (call: Call): MemoryOverflow =>
  new MemoryOverflow({ limit: call.overflowed ?? "memory" })

/** Fails with the exception that has reached the bottom of the stack. */
export function* failUncaught(vm: Vm, call: Call): Task<never, Failure> {
  const exception = yield* resultAt(vm, call, call.exception)
  const lines = textOfLines(exception, vm.table)
  const isOverflow =
    call.overflowed !== undefined && lines.length === 1 && lines[0] === messages.get(Trap.MemoryOverflow)
  return yield* failWith(
    isOverflow ? overflowOf(call) : new UncaughtException({ lines, exception, level: call.exceptionLevel }),
  )
}
