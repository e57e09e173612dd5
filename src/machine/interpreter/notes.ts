/**
 * The `note` combinator, where its annotation asks for parallel evaluation. `note(f, k)` gives the same result as `f`,
 * and the annotation `k` is only advice. Here it is the pair of the name `par` or `npar` and a number, the granularity.
 *
 * Such a note applies to the first `map`, `reduce`, `sort` or `couple` that its function reaches, which may be deep
 * inside that function. To get there the note is pushed inward, one level at a time: a note on `compose(f, g)` is
 * rewritten as the composition of a note on `f` and a note on `g`, and so on.
 *
 * On arrival the machine attempts the work itself, in case it is cheap, above a `Marked` frame on its stack. If the
 * attempt goes on for long, `host/handOver.ts` cuts the stack back to that frame and spreads the work over workers.
 * Programs and arguments here are addresses of trees in the heap.
 */
import { forms, Op } from "../../code/forms.js"
import { standardTable } from "../../data/characters.js"
import { copyOut } from "../heap/exchange.js"
import { type Address, NIL } from "../heap/addresses.js"
import { BRANCHES_IN_A_STEP, project } from "../heap/primitives.js"
import { Frame } from "../heap/stack.js"
import type { Vm } from "./vm.js"

const NAMES = ["par", "npar"]

/** The granularity in a `par` or `npar` note. It is undefined for any other note, or if the machine has no workers. */
export const granularityOf = (vm: Vm, note: Address): number | undefined => {
  if (vm.configuration.spreading === undefined) return undefined
  const annotation = copyOut(vm.heap, vm.operand(note, Op.Note, 1), Infinity)
  if (!annotation) return undefined
  let name = ""
  for (let rest = annotation.head; rest !== null; rest = rest.tail)
    name += String.fromCharCode(standardTable().codeOf(rest.head))
  // A number is a list of bits, the least significant first, with nil for 0.
  let granularity = 0
  for (let rest = annotation.tail, bit = 1; rest !== null; rest = rest.tail, bit *= 2)
    if (rest.head !== null) granularity += bit
  return NAMES.includes(name) ? Math.min(granularity, Number.MAX_SAFE_INTEGER) : undefined
}

/** Starts to apply a note to `x`, by a tail call through `vm.apply`. A note within an attempt is ignored. */
export const applyNote = (vm: Vm, note: Address, x: Address): Address => {
  const { heap, call } = vm
  const f = vm.operand(note, Op.Note, 0)
  if (call.attempt !== undefined || granularityOf(vm, note) === undefined) return vm.apply(f, x)
  const spell = (op: Op, operands: ReadonlyArray<Address>): Address =>
    forms[op]!.spell(operands, NIL, (head, tail) => heap.pair(head, tail))
  const noted = (g: Address): Address => spell(Op.Note, [g, vm.operand(note, Op.Note, 1)])
  const op = vm.opcodeOf(f)
  const operands = vm.operands(f, op)
  switch (op) {
    case Op.Map:
    case Op.Reduce:
    case Op.Sort:
    case Op.Couple: {
      // Work that was worth spreading last time is spread at once, as is all work if the settings allow no wait. A
      // limit of 0 on the heap brings on the pause at which the host does that.
      const isEager = vm.configuration.spreading?.patience === 0 || vm.heavy.has(f)
      call.attempt = {
        level: call.level,
        effects: vm.memo.effects,
        since: isEager ? -Infinity : undefined,
        dueAt: isEager ? 0 : undefined,
      }
      if (isEager) heap.setLimit(0)
      vm.stack.push2(Frame.Marked, note, x)
      return vm.apply(f, x)
    }
    case Op.Note:
      return vm.apply(granularityOf(vm, f) === undefined ? noted(operands[0]!) : f, x)
    case Op.Refer:
      return vm.apply(noted(operands[0]!), heap.pair(operands[0]!, x))
    case Op.Recur: {
      // The function to recur on is picked out of the argument. If that fails, the plain `recur` deals with it.
      const pair = project(heap, operands[0]!, x, BRANCHES_IN_A_STEP)
      return pair > NIL && heap.cells[pair] !== NIL
        ? vm.apply(noted(heap.cells[pair]!), pair)
        : vm.apply(f, x)
    }
    default: {
      const kinds = forms[op]!.operands
      return vm.apply(
        spell(
          op,
          operands.map((operand, index) => (kinds[index]!.kind === "code" ? noted(operand) : operand)),
        ),
        x,
      )
    }
  }
}
