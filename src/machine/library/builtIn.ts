/**
 * A library is a set of JavaScript functions that the machine's programs can call. This module lets the built-in
 * libraries tell the machine more about their functions than the public `LibraryFunction` can: that a result may be
 * remembered, that there is a faster form, or that a call may be slow.
 *
 * These traits are looked up by the function's `call` property. An application that wraps a built-in function replaces
 * `call`, so its wrapper has no traits and is never bypassed.
 *
 * The faster form, a kernel, works directly on the machine's heap (`heap/heap.ts`). A tree there is a number, its
 * address. An old, or interned, address stays the same until a sweep, which is a garbage collection of the interned
 * trees. `POISON` is the address that the head or tail of nil gives, and a trap is a negative number in place of a
 * result.
 */
import type * as Effect from "effect/Effect"
import type * as Random from "effect/Random"
import type { LibraryError } from "../../errors/machine.js"
import type { Tree } from "../../tree/Tree.js"
import type { Heap } from "../heap/heap.js"
import type { LibraryFunction } from "./definition.js"

/** What a kernel returns for an argument that it does not handle. The machine then calls the function itself. */
export const UNUSUAL = -1

/** The part of the machine that a kernel may use. */
export interface Site {
  /** A kernel may allocate from `heap.top` up to `heap.end`. It calls `heap.charge` for work that allocates nothing. */
  readonly heap: Heap
  /** The random generator of the fiber that is applying the program. */
  readonly random: Random.Random
  /** A key under which to cache facts about old addresses. Each sweep replaces it, since addresses are then reused. */
  readonly sweepToken: object
}

/**
 * A function on doubles as plain JavaScript. Programs hold a double as the list of its bytes, and this lets the code
 * that the machine generates pass a number from one call to the next without making that list. A function of one double
 * is given it as both `x` and `y`. Programs can see the bits of a NaN, so `compute` is never given one, and if it
 * returns one the machine calls the function itself.
 */
export type Arithmetic =
  | { readonly gives: "double"; readonly compute: (x: number, y: number) => number }
  | { readonly gives: "truth"; readonly compute: (x: number, y: number) => boolean }

/** A library function's fast path. It handles the common arguments directly in the heap, with no `Tree` and no Effect. */
export interface Kernel {
  /**
   * With 2, `apply` is given the argument's head and tail, which are `POISON` if the argument is nil. With 1, it is
   * given the whole argument as both `first` and `second`.
   */
  readonly arity: 1 | 2
  /**
   * Returns the result's address, `UNUSUAL`, or a trap from `Heap.intern`. In the last two cases the call will be made
   * again, so the kernel must not have drawn a random number. A kernel must be brief and must not throw.
   */
  readonly apply: (site: Site, first: number, second: number) => number
  readonly arithmetic?: Arithmetic | undefined
}

/** What the machine may assume about a built-in function. */
export interface Traits {
  /** Whether the result depends on the argument alone. Only then may the machine remember calls that use the function. */
  readonly isRepeatable: boolean
  readonly kernel?: Kernel | undefined
  /** For a pure function: the same call as an effect that can be interrupted, or undefined if it is sure to be brief. */
  readonly ifLong?: (argument: Tree) => Effect.Effect<Tree, LibraryError> | undefined
}

const traitsByCall = new WeakMap<LibraryFunction["call"], Traits>()

/** Records a function's traits, and returns the function. */
export const builtIn = <F extends LibraryFunction>(f: F, traits: Traits): F => {
  traitsByCall.set(f.call, traits)
  return f
}

/** The traits of a built-in function, or undefined for an application's own. */
export const traitsOf = (f: LibraryFunction): Traits | undefined => traitsByCall.get(f.call)
