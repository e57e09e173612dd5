// This file imports nothing and computes nothing, since only then does the bundler put the numbers in place.

export const NIL = 0
export const UNIT = 2
/** Both halves of nil, and of itself. It is the first address after the small trees. */
export const POISON = 1252
/** The first address that the collector may free. */
export const FIRST_OLD = 1254

/** A tree in the heap: the even index of its head in `Heap.cells`. */
export type Address = number
