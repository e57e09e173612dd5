/**
 * What the machine knows of a built-in function, and of no other. It is found by the function's `call`, so a
 * wrapper that replaces `call` has none of it and is always called.
 */
import type * as Random from "effect/Random"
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
  /** What kernels have worked out about old trees. It is emptied whenever an old address may change meaning. */
  readonly tables: Map<object, unknown>
}

/** The ordinary cases of a function, done on the heap's own cells with no `Tree` and no Effect. */
export interface Kernel {
  /** With 2, `apply` takes the argument's halves, which are `POISON` for nil. With 1, the argument twice. */
  readonly arity: 1 | 2
  /** Gives the result's address, or `UNUSUAL` having drawn nothing. It is brief, and never throws. */
  readonly apply: (site: Site, first: number, second: number) => number
}

export interface Traits {
  /** Whether the result depends on the argument alone, so that calls which reach it may be remembered. */
  readonly isRepeatable: boolean
  readonly kernel?: Kernel
}

const known = new WeakMap<LibraryFunction["call"], Traits>()

export const builtIn = <F extends LibraryFunction>(f: F, traits: Traits): F => {
  known.set(f.call, traits)
  return f
}

export const traitsOf = (f: LibraryFunction): Traits | undefined => known.get(f.call)
