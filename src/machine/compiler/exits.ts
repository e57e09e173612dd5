/**
 * How generated JavaScript hands its work back to the interpreter, which other machines call deoptimisation.
 *
 * Any call in generated code may give a trap, a negative number in place of a result (`heap/traps.ts`). If that is an
 * exception, the caller just returns it. If it means that the machine must pause, or that the interpreter must redo the
 * operation, the caller must also save what it still had to do. The interpreter keeps such work as frames on its own
 * stack (`heap/stack.ts`). So the generator notes, for each call, the frames that the interpreter would have had at
 * that point, with symbolic `Value`s (`values.ts`) for their words. When the exit is taken, those frames are built from
 * the code's variables, and the interpreter finishes the job.
 */
import type { Address } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import type { Vm } from "../interpreter/vm.js"
import { constant, type Named, Recipe, type Value } from "./values.js"

/** A frame of the interpreter's stack, with symbolic values for its words. */
export interface PendingFrame {
  readonly frame: Frame
  readonly words: ReadonlyArray<Value>
}

/** The frames that wait for a result, the topmost first. */
export type Frames = ReadonlyArray<PendingFrame>

/** The frames under which an operand is evaluated: one more on top of those that were waiting already. */
export const under = (frames: Frames, frame: Frame, ...words: ReadonlyArray<Value>): Frames => [
  { frame, words },
  ...frames,
]

/** The frame that has the interpreter apply a program to `x` from the start. */
export const again = (program: Address, x: Value): PendingFrame => ({
  frame: Frame.Evaluate,
  words: [constant(program), x],
})

/** One place at which generated code can leave. */
export class Exit {
  /** How to build the frames. Most exits are never taken, so this is worked out on first use. */
  private recipe: Recipe | undefined = undefined

  constructor(
    /** The frame that starts the operation again. Only an operation that may give `Trap.Retry` has one. */
    private readonly retry: PendingFrame | undefined,
    private readonly frames: Frames,
    /** The variables in all the frames, in the order in which the code hands them over. */
    private readonly variables: ReadonlyArray<Named>,
  ) {}

  /**
   * Gives the trap that the generated function is to return. `saved` has the contents of `variables`. Unless the trap
   * is an exception, this first adds the frames to `stack.spilled`, topmost word first. They wait there until every
   * generated caller has added its own, and then go on the stack.
   */
  leave(vm: Vm, trap: Trap, saved: ReadonlyArray<number>): Trap {
    if (trap !== Trap.Suspended && trap !== Trap.Retry) return trap
    this.recipe ??= new Recipe(
      this.variables,
      [...(this.retry ? [this.retry] : []), ...this.frames].flatMap(({ frame, words }) => [
        constant(frame),
        ...words.toReversed(),
      ]),
    )
    this.recipe.build(vm.heap, saved, vm.stack.spilled)
    return Trap.Suspended
  }
}
