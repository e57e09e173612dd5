/**
 * What the machine knows of a built-in function, and of no other. It is found by the function's `call`, so a
 * wrapper that replaces `call` has none of it and is always called.
 */
import type * as Effect from "effect/Effect"
import type * as Random from "effect/Random"
import type { LibraryError } from "../../errors/machine.js"
import type { Tree } from "../../tree/Tree.js"
import type { Heap } from "../heap/heap.js"
import type { LibraryFunction } from "./definition.js"

/** What a kernel gives if the function itself must be called. */
export const UNUSUAL = -1

/** The machine, as a kernel sees it. */
export interface Site {
  /** A kernel may add cells at `top`, up to `end`. It does `charge` for work that adds none. */
  readonly heap: Heap
  /** The generator of the fiber that is applying the program. */
  readonly random: Random.Random
  /** A key for what is worked out about old trees. It is replaced whenever an old address may change meaning. */
  readonly sweepToken: object
}

/** The ordinary cases of a function, done on the heap's own cells with no `Tree` and no Effect. */
export interface Kernel {
  /** With 2, `apply` takes the argument's halves, which are `POISON` for nil. With 1, the argument twice. */
  readonly arity: 1 | 2
  /**
   * Gives the result's address; or, having drawn nothing, `UNUSUAL` or the trap that `Heap.intern` gave. It is
   * brief, and never throws.
   */
  readonly apply: (site: Site, first: number, second: number) => number
}

export interface Traits {
  /** Whether the result depends on the argument alone, so that calls which reach it may be remembered. */
  readonly isRepeatable: boolean
  readonly kernel?: Kernel | undefined
  /** For a pure function: the same call in a form that can be stopped, unless it is sure to be brief. */
  readonly ifLong?: (argument: Tree) => Effect.Effect<Tree, LibraryError> | undefined
}

const known = new WeakMap<LibraryFunction["call"], Traits>()

export const builtIn = <F extends LibraryFunction>(f: F, traits: Traits): F => {
  known.set(f.call, traits)
  return f
}

export const traitsOf = (f: LibraryFunction): Traits | undefined => known.get(f.call)
