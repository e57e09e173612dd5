/**
 * The interpreter, which is the first of the machine's two tiers. The second is JavaScript that is generated for hot
 * programs, those whose count of runs, or heat, has reached `hotAt`. The interpreter runs a program straight off its
 * tree, keeps what remains to be done as frames on the machine's own stack (`heap/stack.ts`), and allocates only the
 * pairs that the program makes.
 *
 * A tree is an address in the heap (`heap/heap.ts`), with its head at `cells[a]` and its tail at `cells[a | 1]`.
 * Addresses below `young` are old, or interned: they never move, and equal trees share one. Above them come the young
 * trees that have survived a collection, and from `nursery` up the newest. A trap is a negative number in place of a
 * result, for an exception or a pause (`heap/traps.ts`).
 *
 * The main loop handles the seven combinators that make up most of every program: field, constant, compose, couple,
 * conditional, recur and refer. It recognises their forms (`code/forms.ts`) by hand, because a table would slow every
 * step. The others are in `combinators.ts`, because V8 recompiles a whole function when one of its branches is first
 * taken.
 */
import type { Work } from "../../tree/work.js"
import { type Address, NIL, POISON, UNIT } from "../heap/addresses.js"
import { BRANCHES_IN_A_STEP, project } from "../heap/primitives.js"
import { Frame } from "../heap/stack.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import { lookUpOrAwait, resume, start } from "./combinators.js"
import { unwind } from "./exceptions.js"
import { highWord, lowWord, UNKNOWN } from "./memo.js"
import type { Vm } from "./vm.js"

/** An estimate of the native stack, which is JavaScript's own, that one call of `interpret` needs, in words. */
const NATIVE_WORDS = 64

/**
 * A short cut that saves pushing a frame. A field picks parts of its argument by a pointer, a tree in which `(p,nil)`
 * means go to the head, `(nil,p)` go to the tail, `(nil,nil)` stop, and `(p,q)` branch. If `program` is a field whose
 * pointer is short and does not branch, this gives the part of `tree` that it picks. For any other program, or if the
 * tree has no such part, it gives `POISON`, an address that is no tree.
 */
const pick = (cells: Int32Array, program: Address, tree: Address): Address => {
  let pointer = cells[program | 1]!
  if (cells[program] !== NIL || pointer === NIL) return POISON
  // A path of 32 moves or more is left to `project`, which charges for its length.
  for (let steps = 0; steps < 32; steps++) {
    const left = cells[pointer]!
    const right = cells[pointer | 1]!
    if (left === NIL) {
      if (right === NIL) return tree
      tree = cells[tree | 1]!
    } else if (right === NIL) tree = cells[tree]!
    else break
    // One half is nil, which is 0, so `|` gives the other.
    pointer = left | right
  }
  return POISON
}

/**
 * A step that the main loop leaves to another function. `operand` is a program, or the kind of a frame.
 *
 * The loop calls every handler from one place. V8 would discard the optimised loop whenever it first reached another
 * place that makes a call, and a short run would then spend much of its time waiting for the loop to be optimised
 * again.
 */
type Handler = (vm: Vm, operand: number, value: AddressOrTrap, depth: number) => AddressOrTrap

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
  const survivorWords = nursery - young
  let { top } = stack

  for (;;) {
    let handler: Handler = start
    let operand = program
    if (program !== NIL) {
      // Apply a program. Its tree is (left, right), or ((f, g), right) if left is a pair.
      // Allocating raises `heap.top` and each step lowers `heap.limit`, so either brings the next pause nearer.
      if (heap.top > heap.limit || top > stack.limit) break
      heap.limit--
      const left = cells[program]!
      const right = cells[program | 1]!
      const f = cells[left]!
      const g = cells[left | 1]!
      // For recur and refer: the pair (function, argument), to which that function is to be applied.
      let call: AddressOrTrap = NIL

      if ((program - young) >>> 0 < survivorWords) {
        // The program was built at run time, and has survived a collection. The unsigned comparison tests both
        // `young <= program` and `program < nursery`.
        handler = internCode
      } else if (left === NIL) {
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
      } else if ((g !== NIL || right !== NIL) && program < young && heat[program >> 1]! >= hotAt) {
        // A compose, couple or conditional that has run often.
        handler = enterHotCode
      } else if (g !== NIL || right !== NIL) {
        // compose, couple or conditional
        if (program < young) heat[program >> 1]!++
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
        handler = recall
        operand = program
      }
      // Any other combinator goes to `start`, and so do the rare and the failing cases of field and recur.
    } else if (value >= 0) {
      // Give a result to the top frame.
      if (heap.top > heap.limit || top > stack.limit) break
      const frame: Frame = words[--top]!
      // The collector scans only the part of the stack that has changed since it last ran.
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
      handler = resume
      operand = frame
    } else {
      // The value is an exception, for which the stack is unwound to a guard.
      handler = unwind
    }

    stack.top = top
    value = handler(vm, operand, value, depth - NATIVE_WORDS)
    // Unwinding ends in a trap only if it has reached the `Return` frame, or must pause.
    if (value === Trap.Suspended || (handler === unwind && value < 0)) return value
    // The handler may have changed the stack, and chosen the next program by `vm.apply`.
    program = vm.next
    vm.next = NIL
    top = stack.top
  }

  // It is time for a pause. The two registers are saved in a frame, from which evaluation will resume.
  stack.top = top
  stack.push2(Frame.Evaluate, program, value)
  return Trap.Suspended
}

/**
 * Applies a program by its generated code. If it can have none, its heat has been lowered, and the loop interprets it.
 */
const enterHotCode: Handler = (vm, program, x, depth) => {
  const result = vm.hot.enter(program, x, depth)
  if (result !== Trap.Retry) return result
  // The step is taken again, and must not count twice.
  vm.heap.limit++
  return vm.apply(program, x)
}

/**
 * Interns a program that is still being run after a collection, and then applies it. Only old code can get hot, or have
 * its calls remembered.
 */
const internCode: Handler = (vm, program, x) => {
  const { heap } = vm
  // The step is taken again, and must not count twice.
  heap.limit++
  const old = heap.intern(program)
  if (old < 0) {
    vm.exclusiveWork = internLargeCode(vm, program, x)
    return Trap.Suspended
  }
  // A function that recurs is the head of its own argument, and should find itself interned there.
  if (heap.cells[x] === program) heap.cells[x] = old
  return vm.apply(old, x)
}

/** Does what `internCode` does for a large program, while the machine is paused and with breaks for other fibers. */
function* internLargeCode({ heap, stack }: Vm, program: Address, x: Address): Work<void> {
  stack.push2(Frame.Evaluate, yield* heap.internInSlices(program), x)
}

/**
 * Gives the memoised answer to the call `(f, x)` (`memo.ts`), or else starts the call under a frame that will keep it.
 */
const recall: Handler = (vm, f, pair) => {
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
 * Whether a function may be a loop, such as a `map`: the form of every loop starts with `(nil, nil)`. The table of
 * calls takes `(loop, x)` to mean the loop applied to `x`, so a recursion on a loop, which means something else, is
 * left out.
 */
const mayLoop = (vm: Vm, f: Address): boolean => vm.heap.cells[f] === UNIT

/**
 * Applies a program for generated code, which waits on the native stack. On a pause, the new frames are set aside in
 * `stack.spilled`, because the generated callers have yet to save their own frames, which belong underneath.
 */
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
