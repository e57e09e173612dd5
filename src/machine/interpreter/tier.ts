/** The second tier as the interpreter and the collector see it. `compiler/hotCode.ts` implements it. */
import type { Address } from "../heap/addresses.js"
import type { AddressOrTrap } from "../heap/traps.js"

/**
 * An inner loop of a `reduce` or a `sort`. A round takes the items that are left, and a merge a pair of sorted lists.
 */
export type InnerLoop = "round" | "merge"

/** A machine's generated code. */
export interface Tier {
  /** The programs that a sweep must keep, because generated code contains the addresses of their parts. */
  readonly roots: ReadonlyArray<Address>
  /** Whether there is so much generated code that no more is made until it has been discarded. */
  readonly isFull: boolean
  /** Applies a hot program, or gives `Trap.Retry` if the interpreter should. `depth` is the native stack left. */
  enter(program: Address, x: Address, depth: number): AddressOrTrap
  /** Likewise finishes an inner loop of a hot program. */
  enterInner(program: Address, loop: InnerLoop, x: Address, depth: number): AddressOrTrap
  /** Drops all generated code. None may be running. */
  discard(): void
  /** Leaves everything to the interpreter from now on. */
  disable(): void
}
