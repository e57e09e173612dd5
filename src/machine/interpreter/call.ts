/** The state of one application. Those of one machine share its heap and its generated code, and take turns. */
import type * as Either from "effect/Either"
import type * as Random from "effect/Random"
import type { LibraryError, MemoryOverflow } from "../../errors/machine.js"
import type { Tree } from "../../tree/pair.js"
import { NIL } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import { Frame, type Stack } from "../heap/stack.js"
import type { Holdings } from "../library/callBack.js"
import type { Library } from "../library/definition.js"

const NOTHING: Holdings = { cells: 0, words: 0 }

/** A marked combinator that the machine is evaluating itself, in case it turns out to be cheap. */
export interface LocalAttempt {
  readonly level: number
  /** The machine's count of effects when it began. It can be started again only while that stands. */
  readonly effects: number
  /** The time of its first pause. */
  since: number | undefined
  /** When to consider spreading it, on the clock of `performance.now`; unset until the first pause. */
  dueAt: number | undefined
}

export class Call {
  /** How many handlers are running, one inside another. */
  level = 0
  /** The message of the exception that `Trap.Raised` stands for, or the trap whose message it is to have. */
  exception: number = NIL
  exceptionLevel = 0
  /** The limit that this application last ran into, if any. */
  overflowed: MemoryOverflow["limit"] | undefined = undefined
  /** A library's answer that could not be taken in without a pause. */
  answer: Either.Either<Tree, LibraryError> | undefined = undefined
  /** The libraries that failed to load. The next application tries them again. */
  failures: Map<Library, LibraryError> | undefined = undefined
  /** The trap to go on with after a pause, or nil. */
  trap: number = NIL
  /** How many cells the operation that is to be tried again needs. */
  wanted = 0
  /** What a chore of this application threw, while another was helping it along. */
  broken: { readonly thrown: unknown } | undefined = undefined
  attempt: LocalAttempt | undefined = undefined
  /** The row of the profile that its steps count toward. */
  row = 0
  steps = 0
  /** How many pairs it has taken in: its argument, and what libraries gave it. */
  taken = 0
  /** The old cells that it holds: exact after a sweep, and from then on an upper bound. */
  cells = 0
  /** What is held by the applications that are waiting for this one. It counts against the same limits. */
  outer: Holdings = NOTHING

  constructor(
    readonly stack: Stack,
    readonly random: Random.Random,
  ) {}

  /** Has the interpreter go on with a value or a trap after the pause. */
  resumeWith(value: number): void {
    if (value < 0) this.trap = value
    else this.stack.push2(Frame.Evaluate, NIL, value)
  }

  /** Raises a message, so many levels up. Return what this returns. */
  raise(exception: number, levels: number = 1): Trap {
    this.exception = exception
    this.exceptionLevel = this.level + levels
    return Trap.Raised
  }
}
