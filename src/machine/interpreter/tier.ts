/**
 * The machine has two tiers: the interpreter, and JavaScript that is generated for hot programs, those that have run
 * often. This is the second tier as the interpreter and the garbage collector see it. `compiler/hotCode.ts` implements
 * it, and imports the interpreter, so this interface keeps the imports from forming a circle.
 *
 * Programs and arguments are addresses of trees in the heap. A trap is a negative number in place of a result
 * (`heap/traps.ts`).
 */
import type { Address } from "../heap/addresses.js"
import type { AddressOrTrap } from "../heap/traps.js"

/**
 * An inner loop of a `reduce` or a `sort`. A round combines the items of a list two by two, and a merge makes one
 * sorted list from a pair of them.
 */
export type InnerLoop = "round" | "merge"

/** A machine's generated code. */
export interface Tier {
  /** The programs that the collector must keep, because generated code contains the addresses of their parts. */
  readonly roots: ReadonlyArray<Address>
  /** Whether there is so much generated code that no more is made until it has been discarded. */
  readonly isFull: boolean
  /**
   * Applies a hot program to `x`, or gives `Trap.Retry` if the interpreter should. `depth` is how many words of
   * JavaScript's stack the code may use.
   */
  enter(program: Address, x: Address, depth: number): AddressOrTrap
  /** Likewise finishes an inner loop of a hot program. `x` is the items, or the pair of lists, that are left. */
  enterInner(program: Address, loop: InnerLoop, x: Address, depth: number): AddressOrTrap
  /** Drops all generated code. None may be running. */
  discard(): void
  /** Leaves everything to the interpreter from now on. */
  disable(): void
}
