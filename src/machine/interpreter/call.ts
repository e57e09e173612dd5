/**
 * The state of one application of a program to an argument. The applications of one machine (`vm.ts`) share its heap
 * and its generated code, and each has its own stack.
 *
 * The interpreter pauses from time to time, so that the host (the code in `host/`) can collect garbage, call a library
 * or let other fibers run. Much of this state is what the two leave for each other. An address names a tree in the
 * heap, and a trap is a negative number for an exception or a pause (`heap/traps.ts`). Memory is counted in cells, or
 * pairs, of which `heap/heap.ts` describes the kinds: old, survivors, and those in the nursery.
 */
import type * as Either from "effect/Either"
import type * as Random from "effect/Random"
import type { LibraryError, MemoryOverflow } from "../../errors/machine.js"
import type { Tree } from "../../tree/pair.js"
import { NIL } from "../heap/addresses.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import { Frame, type Stack } from "../heap/stack.js"
import type { Holdings } from "../library/callBack.js"
import type { Library } from "../library/definition.js"
import type { Meter } from "./meter.js"

const NOTHING: Holdings = { cells: 0, words: 0 }

/**
 * The evaluation of a combinator under a `par` note, which the machine starts itself in case it is cheap. If it goes on
 * for long, the host abandons it and spreads the work over workers.
 */
export interface LocalAttempt {
  /** The exception level at which the attempt began. */
  readonly level: number
  /**
   * How many side effects the machine had had (`Memo.effects`) when the attempt began. The attempt can be abandoned
   * only while there has been no further one.
   */
  readonly effects: number
  /** The time of the attempt's first pause, on the clock of `performance.now`. */
  since: number | undefined
  /** When to consider spreading the work, on the same clock. It is set at the first pause. */
  dueAt: number | undefined
}

/** One application. See the top of this file. */
export class Call {
  /** The exception level: how many handlers are running, one inside another. See `exceptions.ts`. */
  level = 0
  /** The message of the exception that `Trap.Raised` stands for, or the trap whose message is yet to be built. */
  exception: AddressOrTrap = NIL
  /** The level of that exception. */
  exceptionLevel = 0
  /** The limit that this application last ran into, if any. */
  overflowed: MemoryOverflow["limit"] | undefined = undefined
  /**
   * A pure library function's answer that is an error or is large, and so waits for the host to copy it into the heap.
   */
  answer: Either.Either<Tree, LibraryError> | undefined = undefined
  /** The libraries that have failed to load during this application. The next application tries them again. */
  failures: Map<Library, LibraryError> | undefined = undefined
  /** The trap with which evaluation resumes after a pause, or nil. */
  trap: AddressOrTrap = NIL
  /** How many free cells the next collection must provide, for an operation that is waiting to be tried again. */
  wanted = 0
  /**
   * What a long heap operation of this application (`Vm.exclusiveWork`) threw. It is stored because another application
   * may have been running that operation at the time.
   */
  broken: { readonly thrown: unknown } | undefined = undefined
  /** The evaluation under a `par` note that is under way, if there is one. */
  attempt: LocalAttempt | undefined = undefined
  /** The row of the profile that this application's steps count toward. */
  row = 0
  /** How many steps this application has taken. A step is the evaluation of one combinator. */
  steps = 0
  /** The exact count and the budget of a metered application. */
  meter: Meter | undefined = undefined
  /** The most bytes that this application has been seen to use. */
  peakMemory = 0
  /** Whether this application has ended, however that came about. */
  hasEnded = false
  /** How many pairs have been copied into the heap for it: its argument, and the answers of libraries. */
  taken = 0
  /** How many old cells this application keeps alive: exact after they have been collected, and then an upper bound. */
  oldCells = 0
  /** Likewise how many survivors, which is exact after they have been compacted. */
  survivors = 0
  /**
   * If a library has called back into virtual code to make this application, the memory that is held by the
   * applications that wait for it. That counts against the same limits.
   */
  outer: Holdings = NOTHING

  constructor(
    readonly stack: Stack,
    readonly random: Random.Random,
  ) {}

  /** An upper bound on the cells that this application keeps alive outside the nursery. */
  get cells(): number {
    return this.oldCells + this.survivors
  }

  /** Sets the result or the trap with which the interpreter resumes after the pause. */
  resumeWith(value: AddressOrTrap): void {
    if (value < 0) this.trap = value
    else this.stack.push2(Frame.Evaluate, NIL, value)
  }

  /** Raises an exception so many levels above the present one. The caller must return the result. */
  raise(exception: AddressOrTrap, levels: number = 1): Trap {
    this.exception = exception
    this.exceptionLevel = this.level + levels
    return Trap.Raised
  }
}
