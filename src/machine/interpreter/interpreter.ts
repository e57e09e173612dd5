/**
 * The interpreter, which is the first of the machine's two tiers. It runs a program straight off its tree, keeps what
 * remains to be done on the machine's own stack, and allocates only the pairs that the program makes.
 *
 * The main loop handles the seven combinators that make up most of every program: field, constant, compose, couple,
 * conditional, recur and refer. It recognises their forms by hand, because a table would slow every step. The others
 * are in `combinators.ts`, because V8 recompiles a whole function when one of its branches is first taken.
 */
import { type Address, NIL, POISON, UNIT } from "../heap/addresses.js"
import { BRANCHES_IN_A_STEP, project } from "../heap/primitives.js"
import { Frame } from "../heap/stack.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import { internCode, lookUpOrAwait, resume, start } from "./combinators.js"
import { unwind } from "./exceptions.js"
import { highWord, lowWord, UNKNOWN } from "./memo.js"
import type { Vm } from "./vm.js"

/** An estimate of the native stack that one call of `interpret` needs, in words. */
const NATIVE_WORDS = 64

/**
 * A short cut that saves pushing a frame. If `program` is a field whose pointer is short and does not branch, this
 * gives the part of `tree` that it picks. For any other program, or if the tree has no such part, it gives `POISON`.
 */
const pick = (cells: Int32Array, program: Address, tree: Address): Address => {
  let pointer = cells[program | 1]!
  if (cells[program] !== NIL || pointer === NIL) return POISON
  for (let steps = 0; steps < 32; steps++) {
    const left = cells[pointer]!
    const right = cells[pointer | 1]!
    if (left === NIL) {
      if (right === NIL) return tree
      tree = cells[tree | 1]!
    } else if (right === NIL) tree = cells[tree]!
    else break
    pointer = left | right
  }
  return POISON
}

/**
 * Evaluates until a `Return` frame is reached or the machine must pause.
 *
 * The loop has two registers. While `program` is not nil, it is to be applied to `value`. When it is nil, `value` is a
 * result for the frame on top of the stack, or a trap. `depth` is how many words of the native stack generated code
 * may still use.
 */
export const interpret = (vm: Vm, program: Address, value: AddressOrTrap, depth: number): AddressOrTrap => {
  const { heap, stack, hotAt, memo } = vm
  const { cells, heat, young, nursery } = heap
  const { words } = stack
  let { top } = stack

  for (;;) {
    if (program !== NIL) {
      // Apply a program, which is (left, right), and where left is a pair, ((f, g), right).
      if (heap.top > heap.limit || top > stack.limit) break
      if (program >= young && program < nursery) {
        stack.top = top
        program = internCode(vm, program, value)
        if (program < 0) return Trap.Suspended
      }
      heap.limit--
      const left = cells[program]!
      const right = cells[program | 1]!
      const f = cells[left]!
      const g = cells[left | 1]!
      // For recur and refer: the pair (function, argument), to which that function is to be applied.
      let call: AddressOrTrap = NIL

      if (left === NIL) {
        if (right !== NIL) {
          // field(w) is (nil, w)
          const picked = project(heap, right, value, BRANCHES_IN_A_STEP)
          if (picked !== Trap.TooIntricate) {
            value = picked
            program = NIL
            continue
          }
        }
      } else if (f === NIL) {
        if (right === NIL) {
          // constant(k) is ((nil, k), nil)
          value = g
          program = NIL
          continue
        }
      } else if (g !== NIL || right !== NIL) {
        // compose, couple or conditional. These count their runs, and go to generated code once they are hot.
        if (program < young) {
          const count = heat[program >> 1]!
          if (count < hotAt) heat[program >> 1] = count + 1
          else {
            stack.top = top
            const result = vm.hot.enter(program, value, depth - NATIVE_WORDS)
            if (result !== Trap.Retry) {
              value = result
              program = NIL
              continue
            }
          }
        }
        // Each of the three first applies one operand to the argument, and that operand is often a plain field.
        const first = right === NIL ? g : f
        const picked = pick(cells, first, value)
        if (picked !== POISON) heap.limit--
        if (right === NIL) {
          // compose(f, g) is ((f, g), nil)
          if (picked !== POISON) {
            value = picked
            program = f
          } else {
            words[top++] = f
            words[top++] = Frame.Apply
            program = g
          }
        } else if (g === NIL) {
          // couple(f, right) is ((f, nil), right)
          if (picked !== POISON) {
            words[top++] = picked
            words[top++] = Frame.Join
            program = right
          } else {
            words[top++] = right
            words[top++] = value
            words[top++] = Frame.Couple
            program = f
          }
        } else {
          // conditional(f, g, right) is ((f, g), right)
          if (picked !== POISON) program = picked !== NIL ? g : right
          else {
            words[top++] = program
            words[top++] = value
            words[top++] = Frame.Branch
            program = f
          }
        }
        continue
      } else if (cells[f] === NIL) {
        // recur(w) is (((nil, w), nil), nil)
        const pointer = cells[f | 1]!
        if (pointer !== NIL) call = project(heap, pointer, value, BRANCHES_IN_A_STEP)
      } else if (cells[f | 1] === NIL) {
        // refer(h) is (((h, nil), nil), nil)
        call = heap.pair(cells[f]!, value)
      }

      if (call > NIL && cells[call] !== NIL) {
        // The call of a recur or a refer.
        value = call
        program = cells[call]!
        // A tail call is not remembered: it has the answer of the call that made it, and must not deepen the stack.
        if (words[top - 1] === Frame.Remember || !memo.wants(program, top)) continue
        stack.top = top
        value = recall(vm, call)
      } else {
        // Any other combinator, and the rare or failing cases of field and recur.
        stack.top = top
        value = start(vm, program, value, depth - NATIVE_WORDS)
      }
    } else if (value >= 0) {
      // Give a result to the top frame.
      if (heap.top > heap.limit || top > stack.limit) break
      const frame: Frame = words[--top]!
      if (top < stack.settled) stack.settled = top
      if (frame === Frame.Apply) {
        // compose(f, g) has the result of g, and applies f to it.
        program = words[--top]!
        continue
      }
      if (frame === Frame.Join) {
        // couple has both results, and pairs them.
        value = heap.pair(words[--top]!, value)
        continue
      }
      if (frame === Frame.Branch) {
        // conditional has the result of its test, and applies one branch to its argument.
        top -= 2
        const conditional = words[top]!
        program = value !== NIL ? cells[cells[conditional]! | 1]! : cells[conditional | 1]!
        value = words[top + 1]!
        continue
      }
      if (frame === Frame.Couple) {
        // couple has its first result, keeps it in a Join frame, and applies its second operand.
        program = words[top - 2]!
        words[top - 2] = value
        value = words[top - 1]!
        words[top - 1] = Frame.Join
        continue
      }
      stack.top = top
      if (frame === Frame.Return) return value
      value = resume(vm, frame, value, depth - NATIVE_WORDS)
    } else {
      // A trap: pause, or unwind the stack to the handler of an exception.
      stack.top = top
      if (value === Trap.Suspended) return value
      value = unwind(vm, value)
      if (value < 0) return value
    }
    // A function outside this loop has run. It may have changed the stack, and chosen a program by `vm.apply`.
    program = vm.next
    vm.next = NIL
    top = stack.top
  }

  // It is time for a pause. The two registers are saved in a frame, from which evaluation will resume.
  stack.top = top
  stack.push2(Frame.Evaluate, program, value)
  return Trap.Suspended
}

/** Gives the remembered answer to the call `(f, x)`, or else starts the call under a frame that will remember it. */
const recall = (vm: Vm, pair: Address): Address => {
  const f = vm.heap.cells[pair]!
  const answer = mayLoop(vm, f) ? UNKNOWN : lookUpOrAwait(vm, pair)
  return answer === UNKNOWN ? vm.apply(f, pair) : answer
}

/** Does for generated code what `recall` does for the main loop, and sees the call through to its result. */
export const recallNested = (vm: Vm, depth: number, pair: Address): AddressOrTrap => {
  const { heap, memo } = vm
  const f = heap.cells[pair]!
  if (mayLoop(vm, f)) return interpretNested(vm, depth - NATIVE_WORDS, f, pair)
  const call = memo.callOf(pair)
  if (call < 0) return interpretNested(vm, depth - NATIVE_WORDS, f, pair)
  const known = memo.lookUp(call)
  if (known !== UNKNOWN) return known
  const began = heap.steps
  const answer = interpretNested(vm, depth - NATIVE_WORDS, f, call)
  if (answer === Trap.Suspended) vm.stack.spilled.push(Frame.Remember, lowWord(began), highWord(began), ~call)
  return answer < 0 ? answer : memo.keep(call, began, answer)
}

/**
 * Whether a function may be a loop, such as a `map`: the form of every loop starts with `(nil, nil)`. The table of calls
 * takes `(loop, x)` to mean the loop applied to `x`, so a recursion on a loop, which means something else, is left out.
 */
const mayLoop = (vm: Vm, f: Address): boolean => vm.heap.cells[f] === UNIT

/** Applies a program for generated code, which waits on the native stack. On a pause, the new frames are spilled. */
export const interpretNested = (vm: Vm, depth: number, program: Address, value: Address): AddressOrTrap => {
  const { stack } = vm
  const base = stack.top
  stack.push(Frame.Return)
  const result = interpret(vm, program, value, depth)
  if (result === Trap.Suspended) {
    stack.spill(base + 1)
    stack.top = base
  }
  return result
}
