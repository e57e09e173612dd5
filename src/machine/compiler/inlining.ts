/** Which parts of a program are written out in its function, and which are called. */
import { Op } from "../../code/forms.js"
import { NIL } from "../heap/heap.js"
import type { Vm } from "../interpreter/vm.js"

/** Programs of no more combinators than this are cheaper to write out than to call. */
const TINY = 3

/** How many combinators a program would have in generated code, counting no further than `most`. */
export const sizeOf = (vm: Vm, program: number, most: number): number => {
  let size = 0
  for (const pending = [program]; pending.length > 0 && size <= most; size++) {
    pending.push(...partsOf(vm, pending.pop()!))
  }
  return size
}

const partsOf = (vm: Vm, program: number): Array<number> => {
  const { cells } = vm.heap
  const left = cells[program]!
  const right = cells[program | 1]!
  switch (vm.opcodeOf(program)) {
    case Op.Compose:
    case Op.Couple:
    case Op.Conditional:
      return [cells[left]!, cells[left | 1]!, right].filter((part) => part !== NIL)
    case Op.Map:
      return [cells[cells[right]! | 1]!]
    case Op.Reduce:
      return [cells[cells[right]!]!]
    case Op.Assign:
      return [cells[cells[left]! | 1]!]
    case Op.Fan:
      return [cells[cells[right]! | 1]!, cells[cells[right]! | 1]!]
    case Op.Filter:
    case Op.Iterate:
      return [cells[cells[right | 1]!]!, cells[cells[right | 1]! | 1]!].filter((part) => part !== NIL)
    case Op.Note:
      return [cells[cells[cells[cells[right | 1]! | 1]! | 1]!]!]
    default:
      return []
  }
}

/** A branch that is rarely taken is left as a call, which costs nothing until it gets hot itself. */
export const shouldInline = (vm: Vm, program: number, budget: number): boolean => {
  if (sizeOf(vm, program, TINY) <= TINY) return true
  const op = vm.opcodeOf(program)
  const isCounted = op === Op.Compose || op === Op.Couple || op === Op.Conditional
  return budget > 0 && (!isCounted || vm.heap.heat[program >> 1]! >= vm.hotAt >> 6)
}
