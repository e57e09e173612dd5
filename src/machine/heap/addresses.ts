/**
 * The addresses that are the same in every heap. `heap.ts` explains the layout.
 *
 * This file must import nothing and compute nothing, because only then does the bundler inline these numbers.
 */

/** A tree in the heap: the even index of its head in `Heap.cells`. */
export type Address = number

/** The empty tree, which also means false. */
export const NIL = 0
/** The pair of two nils, which is the usual value for true. */
export const UNIT = 2
/** What taking the head or the tail of nil gives, and of this itself. It is the first address after the small trees. */
export const POISON = 1252
/** The first address of the old space. */
export const FIRST_OLD = 1254
