/**
 * Presents a packed tree as an ordinary `Tree`, without making an object for each pair until someone needs them.
 *
 * A large tree from a file or the machine stays packed, behind a lazy pair, whose head and tail are getters. Passing that
 * on to a file, the machine or a conversion needs no more objects. The getters make further lazy pairs. Those are slow to
 * make, so once a caller has gone far into the tree, the rest is unpacked into plain objects.
 */
import { countOf, type Packed, SMALL_END } from "./packed.js"
import { PART_OF_ARRAY, WHOLE_ARRAY } from "./packing.js"
import { Pair, packedForms, smallTrees, type Tree } from "./pair.js"

/** A tree of fewer pairs than this is made of plain objects from the start. */
const MIN_PACKED = 1 << 10

const PAGE_BITS = 10
const PAGE = 1 << PAGE_BITS

/** Makes the objects for one packed array. It remembers them by address, so that shared subtrees stay shared. */
class Unpacker {
  /** The objects made so far, by half their address, in pages that are allocated as needed. */
  private readonly pages: Array<Array<Pair | undefined> | undefined>
  /** Every pair below this address has a plain object. */
  private unpackedEnd = SMALL_END
  /** How many more pairs `plain` may visit. */
  private visitsLeft = 0
  /** How many more lazy pairs the getters may make. */
  private lazyPairsLeft: number
  private readonly cells: Int32Array

  constructor(whole: Packed) {
    this.cells = whole.cells
    this.lazyPairsLeft = 32 + (countOf(whole) >> 8)
    // oxlint-disable-next-line unicorn/no-new-array -- a length; an array that is filled out of order would turn into a slow dictionary
    this.pages = new Array((whole.root >> (PAGE_BITS + 1)) + 1)
  }

  /** A pair whose head and tail are made when they are first read. */
  lazy(address: number, slot: number): Pair {
    const { cells } = this
    const pair = Pair.make(null, null, slot)
    packedForms.set(pair, { cells, root: address })
    Object.defineProperties(pair, {
      head: this.getter(cells[address]!),
      tail: this.getter(cells[address | 1]!),
    })
    return pair
  }

  /** The tree at an address, in a bounded time: plain objects if it is small, and otherwise a lazy pair. */
  subtree(address: number): Tree {
    this.visitsLeft = MIN_PACKED
    const plain = this.plain(address)
    return plain !== undefined ? plain : this.remember(address, this.lazy(address, PART_OF_ARRAY))
  }

  /** The tree at an address, after making plain objects for it and for everything before it. */
  unpackThrough(address: number): Tree {
    const { cells } = this
    for (let at = this.unpackedEnd; at <= address; at += 2)
      this.remember(at, Pair.make(this.known(cells[at]!)!, this.known(cells[at | 1]!)!, 0))
    this.unpackedEnd = Math.max(this.unpackedEnd, address + 2)
    return this.known(address)!
  }

  private getter(address: number): PropertyDescriptor {
    let tree: Tree | undefined
    const make = (): Tree =>
      address < SMALL_END || --this.lazyPairsLeft < 0
        ? this.unpackThrough(address)
        : this.lazy(address, PART_OF_ARRAY)
    return { get: () => (tree ??= make()) }
  }

  /** Returns undefined if it runs out of visits, which also bounds the recursion. */
  private plain(address: number): Tree | undefined {
    const known = this.known(address)
    if (known !== undefined || --this.visitsLeft < 0) return known
    const head = this.plain(this.cells[address]!)
    const tail = head === undefined ? undefined : this.plain(this.cells[address | 1]!)
    return tail === undefined ? undefined : this.remember(address, Pair.make(head!, tail, 0))
  }

  private known(address: number): Tree | undefined {
    const index = address >> 1
    return address < SMALL_END ? smallTrees[index] : this.pages[index >> PAGE_BITS]?.[index & (PAGE - 1)]
  }

  /** Records the object for an address, and returns it. */
  remember(address: number, pair: Pair): Pair {
    const index = address >> 1
    // oxlint-disable-next-line unicorn/no-new-array -- a length, so that the page is allocated once
    const page = (this.pages[index >> PAGE_BITS] ??= new Array<Pair | undefined>(PAGE))
    return (page[index & (PAGE - 1)] = pair)
  }
}

const unpackers = new WeakMap<Int32Array, Unpacker>()

/** The tree of a packed array. Every pair up to the root must be part of that tree. */
export const unpack = (whole: Packed): Tree => {
  const unpacker = new Unpacker(whole)
  if (countOf(whole) < MIN_PACKED) return unpacker.unpackThrough(whole.root)
  unpackers.set(whole.cells, unpacker)
  return unpacker.remember(whole.root, unpacker.lazy(whole.root, WHOLE_ARRAY))
}

/** A subtree of a tree that {@link unpack} has left packed. It takes a bounded time, however large the subtree is. */
export const subtreeAt = (cells: Int32Array, address: number): Tree => unpackers.get(cells)!.subtree(address)
