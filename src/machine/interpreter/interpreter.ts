/**
 * The first tier: it runs a program straight off its tree, on the machine's own stack, and allocates nothing
 * but the pairs that the program makes.
 *
 * This loop has only the combinators that make up most of every program. V8 recompiles a function whenever
 * one of its branches is first taken, so the others are in `combinators.ts`, where that costs less. It reads their
 * forms by hand, since a table would slow every step.
 */
import { lookUpOrAwait, resume, start } from "./combinators.js"
import { unwind } from "./exceptions.js"
import { NIL, POISON, UNIT } from "../heap/addresses.js"
import { BRANCHES_IN_A_STEP, project } from "../heap/primitives.js"
import { Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import { UNKNOWN } from "./memo.js"
import type { Vm } from "./vm.js"

/** The native stack that one call of `interpret` is taken to need, in words. */
const NATIVE_WORDS = 64

/** If a program is a field with a short, straight path, what it picks; otherwise, or if it fails, POISON. */
const pick = (cells: Int32Array, program: number, tree: number): number => {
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
 * Applies `program` to `value`, or, if it is nil, gives `value` to the top frame; and goes on until a `Return`
 * frame or a pause. `depth` is the native stack left to generated code, in words.
 */
export const interpret = (vm: Vm, program: number, value: number, depth: number): number => {
  const { heap, stack, hotAt, memo } = vm
  const { cells, heat, young } = heap
  const { words } = stack
  let { top } = stack

  for (;;) {
    if (program !== NIL) {
      if (heap.top > heap.limit || top > stack.limit) break
      heap.limit--
      const left = cells[program]!
      const right = cells[program | 1]!
      const f = cells[left]!
      const g = cells[left | 1]!
      let call = NIL

      if (left === NIL) {
        if (right !== NIL) {
          const picked = project(heap, right, value, BRANCHES_IN_A_STEP)
          if (picked !== Trap.TooIntricate) {
            value = picked
            program = NIL
            continue
          }
        }
      } else if (f === NIL) {
        if (right === NIL) {
          value = g
          program = NIL
          continue
        }
      } else if (g !== NIL || right !== NIL) {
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
        const first = right === NIL ? g : f
        const picked = pick(cells, first, value)
        if (picked !== POISON) heap.limit--
        if (right === NIL) {
          if (picked !== POISON) {
            value = picked
            program = f
          } else {
            words[top++] = f
            words[top++] = Frame.Apply
            program = g
          }
        } else if (picked === POISON) {
          words[top++] = g === NIL ? right : program
          words[top++] = value
          words[top++] = g === NIL ? Frame.Couple : Frame.Branch
          program = f
        } else if (g === NIL) {
          words[top++] = picked
          words[top++] = Frame.Join
          program = right
        } else program = picked !== NIL ? g : right
        continue
      } else if (cells[f] === NIL) {
        const pointer = cells[f | 1]!
        if (pointer !== NIL) call = project(heap, pointer, value, BRANCHES_IN_A_STEP)
      } else if (cells[f | 1] === NIL) call = heap.pair(cells[f]!, value)

      if (call > NIL && cells[call] !== NIL) {
        value = call
        program = cells[call]!
        // A tail call has the answer of the call that made it, and must not deepen the stack.
        if (words[top - 1] === Frame.Remember || !memo.wants(program, top)) continue
        stack.top = top
        value = recall(vm, call)
      } else {
        stack.top = top
        value = start(vm, program, value, depth - NATIVE_WORDS)
      }
    } else if (value >= 0) {
      if (heap.top > heap.limit || top > stack.limit) break
      const frame: Frame = words[--top]!
      if (top < stack.settled) stack.settled = top
      if (frame === Frame.Apply) {
        program = words[--top]!
        continue
      }
      if (frame === Frame.Join) {
        value = heap.pair(words[--top]!, value)
        continue
      }
      if (frame === Frame.Branch) {
        top -= 2
        const conditional = words[top]!
        program = value !== NIL ? cells[cells[conditional]! | 1]! : cells[conditional | 1]!
        value = words[top + 1]!
        continue
      }
      if (frame === Frame.Couple) {
        program = words[top - 2]!
        words[top - 2] = value
        value = words[top - 1]!
        words[top - 1] = Frame.Join
        continue
      }
      stack.top = top
      if (frame === Frame.Return) return value
      value = resume(vm, frame, value)
    } else {
      stack.top = top
      if (value === Trap.Suspended) return value
      value = unwind(vm, value)
      if (value < 0) return value
    }
    program = vm.next
    vm.next = NIL
    top = stack.top
  }

  stack.top = top
  stack.push2(Frame.Evaluate, program, value)
  return Trap.Suspended
}

/** Gives the remembered answer to `(f,x)`, or else applies `f` to it, under a frame that will remember it. */
const recall = (vm: Vm, pair: number): number => {
  const f = vm.heap.cells[pair]!
  const answer = mayLoop(vm, f) ? UNKNOWN : lookUpOrAwait(vm, pair)
  return answer === UNKNOWN ? vm.apply(f, pair) : answer
}

/** Does what `recall` does on behalf of generated code. */
export const recallNested = (vm: Vm, depth: number, pair: number): number => {
  const { heap, memo } = vm
  const f = heap.cells[pair]!
  if (mayLoop(vm, f)) return interpretNested(vm, depth - NATIVE_WORDS, f, pair)
  const call = memo.callOf(pair)
  const known = memo.lookUp(call)
  if (known !== UNKNOWN) return known
  const { epoch, now } = memo
  const answer = interpretNested(vm, depth - NATIVE_WORDS, f, call)
  if (answer === Trap.Suspended) vm.stack.spilled.push(Frame.Remember, ~now, ~epoch, ~call)
  return answer < 0 ? answer : memo.keep(call, epoch, now, answer)
}

/** The form of every loop starts with `(nil,nil)`. For such a function, a pair stands for another call. */
const mayLoop = (vm: Vm, f: number): boolean => vm.heap.cells[f] === UNIT

/** Applies a program on behalf of generated code. */
export const interpretNested = (vm: Vm, depth: number, program: number, value: number): number => {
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
