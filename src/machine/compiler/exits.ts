/**
 * Leaving generated code. Every call in it may give a trap. For an exception the caller only passes it on.
 * For a pause it saves the interpreter frames for what it still had to do, which were noted when it was
 * generated, and the interpreter finishes the job.
 */
import { Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import type { Vm } from "../interpreter/vm.js"
import { constant, Recipe, type Value, type Variable } from "./values.js"

export interface PendingFrame {
  readonly frame: Frame
  readonly words: ReadonlyArray<Value>
}

/** The frames that wait for a result, the topmost first. */
export type Frames = ReadonlyArray<PendingFrame>

export const under = (frames: Frames, frame: Frame, ...words: ReadonlyArray<Value>): Frames => [
  { frame, words },
  ...frames,
]

/** The frame that applies a program afresh. */
export const again = (program: number, x: Value): PendingFrame => ({
  frame: Frame.Evaluate,
  words: [constant(program), x],
})

/** One place at which generated code can leave. */
export class Exit {
  /** Most exits are never taken, so this is worked out on first use. */
  private recipe: Recipe | undefined = undefined

  constructor(
    /** What starts the operation again. An operation that has it gives `Trap.Retry`, and never `Suspended`. */
    private readonly retry: PendingFrame | undefined,
    private readonly frames: Frames,
    /** The variables in all the frames, in the order in which the code hands them over. */
    private readonly variables: ReadonlyArray<Variable>,
  ) {}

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
