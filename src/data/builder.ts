/**
 * Builds a tree from its leaves up. A small tree is quickest to build as objects, and a large one in a packed array, which
 * takes an eighth of the memory and gives the garbage collector nothing to trace. A conversion is written once against
 * {@link Builder}, and so serves both.
 */
import { bytesPerPair } from "../services/Limits.js"
import { newCells, Packer, SMALL_END } from "../tree/packed.js"
import { join, smallTrees, type Tree } from "../tree/pair.js"
import { unpack } from "../tree/unpack.js"
import { enlarged } from "../tree/work.js"
import { type CharacterTable, listOfBytes } from "./characters.js"
import { packString } from "./lines.js"

/** A tree under construction: an object or an address. It means something only to the builder that made it. */
export type Built = Tree | number

/** Makes the pairs of one tree. Every pair that it makes must become part of the tree that is passed to `finish`. */
export interface Builder {
  /** The memory that each of its pairs takes. */
  readonly bytesPerPair: number
  /** The small tree with this number. Nil is 0, and `(nil,nil)` is 1. */
  small(id: number): Built
  join(head: Built, tail: Built): Built
  /** The characters for a range of bytes, in front of `tail`. */
  string(bytes: Uint8Array, from: number, to: number, table: CharacterTable, tail: Built): Built
  finish(root: Built): Tree
}

/** Builds objects, so a `Tree` from anywhere else can be part of what it builds. */
export const objectBuilder: Builder = {
  bytesPerPair,
  small: (id) => smallTrees[id]!,
  join,
  string: (bytes, from, to, table, tail: Tree) => listOfBytes(bytes, table, tail, from, to),
  finish: (root: Tree) => root,
}

/** Builds a packed array, which it enlarges if its first size proves too small. */
export class PackedBuilder implements Builder {
  readonly bytesPerPair: number = 8
  private packer: Packer

  constructor(expectedPairs: number) {
    this.packer = new Packer(newCells(expectedPairs))
  }

  small(id: number): number {
    return 2 * id
  }

  join(head: number, tail: number): number {
    return this.withRoom(1).pair(head, tail)
  }

  string(bytes: Uint8Array, from: number, to: number, table: CharacterTable, tail: number): number {
    return packString(this.withRoom(to - from), bytes, from, to, table, tail)
  }

  finish(root: number): Tree {
    return unpack({ cells: this.packer.cells, root })
  }

  private withRoom(pairs: number): Packer {
    const { cells, top } = this.packer
    // Steep growth keeps each copy short, and the part of the array that is never touched takes no memory.
    if (top + 2 * pairs > cells.length)
      this.packer = new Packer(enlarged(cells, top + 8 * (top - SMALL_END + 2 * pairs), top), top)
    return this.packer
  }
}

/** Trees of more pairs than this are built packed. */
const MOST_OBJECTS = 1 << 12

/** The better builder for a tree of about so many pairs. */
export const builderFor = (pairs: number): Builder =>
  pairs > MOST_OBJECTS ? new PackedBuilder(pairs) : objectBuilder
