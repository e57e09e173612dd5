/**
 * Decides which parts of a program are written inline in the JavaScript function that `generator.ts` makes for it, and
 * which are called. A program is a tree in the heap, named by its address. It is a combinator (`code/forms.ts`) whose
 * operands may be programs in turn.
 */
import { forms, Op } from "../../code/forms.js"
import type { Address } from "../heap/addresses.js"
import type { Vm } from "../interpreter/vm.js"

/** A program of no more combinators than this is cheaper to inline than to call. */
const TINY = 3

/** A part is inlined once it has run 1 / 2^6 as often as a program must run to have code generated for it. */
const WARM_SHIFT = 6

/** How many combinators a program would have in generated code, counting no further than `most`. */
export const sizeOf = (vm: Vm, program: Address, most: number): number => {
  let size = 0
  for (const pending = [program]; pending.length > 0 && size <= most; size++) {
    pending.push(...partsOf(vm, pending.pop()!))
  }
  return size
}

/** The combinators that generated code leaves to the interpreter, or whose operand it calls. */
const OPAQUE: ReadonlySet<Op> = new Set([Op.Refer, Op.Guard, Op.Transfer, Op.Interact, Op.Profile])

/** The operands of a program that would be inlined with it. That of a `fan` counts twice, once for each half. */
const partsOf = (vm: Vm, program: Address): Array<Address> => {
  const op = vm.opcodeOf(program)
  if (OPAQUE.has(op)) return []
  const parts = vm.operands(program, op).filter((_, index) => forms[op]!.operands[index]!.kind === "code")
  return op === Op.Fan ? [...parts, ...parts] : parts
}

/**
 * Whether to inline a program in a function that may still grow by `budget`. A branch that has rarely run is left as a
 * call, which costs nothing until the branch gets hot itself.
 */
export const shouldInline = (vm: Vm, program: Address, budget: number): boolean => {
  if (sizeOf(vm, program, TINY) <= TINY) return true
  const op = vm.opcodeOf(program)
  // `heat` counts how often the interpreter has run each of these three. Other combinators are presumed to be used.
  const isCounted = op === Op.Compose || op === Op.Couple || op === Op.Conditional
  return budget > 0 && (!isCounted || vm.heap.heat[program >> 1]! >= vm.hotAt >> WARM_SHIFT)
}
