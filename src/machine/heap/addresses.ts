/**
 * What an address is, and the few addresses that mean the same in every heap.
 *
 * A running program's trees are not JavaScript objects. Each pair is two neighbouring words of one `Int32Array`,
 * `Heap.cells`, and a tree is named by its index there. The array starts with the small trees: all 626 trees of at most
 * seven pairs, nil and the characters among them, at addresses 0 to 1250. `heap.ts` explains the rest.
 *
 * This file must import nothing and compute nothing, because only then does the bundler inline these numbers.
 */

/** A tree in the heap. An address `a` is even: the tree's head is `cells[a]`, and its tail is `cells[a | 1]`. */
export type Address = number

/** The empty tree, which also means false. */
export const NIL = 0
/** The pair of two nils, which is the usual value for true. */
export const UNIT = 2
/**
 * The first address after the small trees, which is no tree and stands for "there is no such part". The head and the
 * tail of nil are `POISON`, and so are the head and the tail of `POISON`. Code can therefore follow a whole path into a
 * tree, and test just once at the end whether it ran off the tree.
 */
export const POISON = 1252
/** The first address of the old space, which holds each of its trees only once and never moves them. */
export const FIRST_OLD = 1254
