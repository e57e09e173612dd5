/**
 * Copies a tree of objects into a packed array, keeping its sharing.
 *
 * A subtree can occur exponentially often, so the traversal must recognise each pair that it has already visited. A `Map`
 * would cost ten times as much as the traversal, and holds at most 2^24 entries. Instead each pair has a private integer,
 * its slot, where the traversal stores the pair's index in a list of visited pairs. Slots are never cleared: an index is
 * believed only if the list really has that pair there.
 *
 * The code is generic in the type of pairs only so that it need not import `pair.ts`, which imports it.
 */
import { Extraction } from "./extraction.js"
import { countOf, extending, newCells, type Packed, Packer, SMALL_END } from "./packed.js"
import { Pile } from "./pile.js"
import { attempt, complete, inStrides, STRIDE, type Work } from "./work.js"

/** The slot of a lazy pair (see `unpack.ts`) whose tree is the whole of a packed array. */
export const WHOLE_ARRAY: number = 2 ** 30 - 1
/** The slot of a lazy pair whose tree is only a part of a packed array. */
export const PART_OF_ARRAY: number = WHOLE_ARRAY - 1

interface Node<P> {
  readonly head: P | null
  readonly tail: P | null
}

/** Access to the private state of pairs. The slot of a small tree is the complement of its number, and never changes. */
export interface Slots<P> {
  slotOf(pair: P): number
  setSlot(pair: P, slot: number): void
  /** The array and the address of a lazy pair. */
  formOf(pair: P): Packed
}

/** The subtrees of the tree being packed that already lie in one packed array. */
interface PackedParts {
  readonly roots: Set<number>
  /** The highest of the roots. */
  highest: number
  /** Whether one of the subtrees is the whole array, which can then be copied without a search. */
  isWhole: boolean
  /** The new address of a root, once the parts have been copied. */
  addressOf: (root: number) => number
}

/** Packs one tree. It first lists the pairs that are objects, and then writes the array. */
class Traversal<P extends Node<P>> {
  /** The visited pairs, each after its head and its tail. */
  private readonly pairs = new Pile<P>()
  /** The ancestors of the pair that is being visited. */
  private readonly pending = new Pile<P>()
  private readonly arrays = new Map<Int32Array, PackedParts>()
  /** The visited pairs whose slots another traversal overwrote while this one was paused, and the values to put back. */
  private readonly overwritten = new Pile<P>()
  private readonly overwrittenSlots = new Pile<number>()

  constructor(
    private readonly slots: Slots<P>,
    /** A traversal that is paused while this one runs, and must be told of each slot that this one overwrites. */
    private readonly paused: Traversal<P> | undefined,
  ) {}

  *pack(tree: P | null): Work<Packed> {
    const { pairs, arrays } = this
    for (let next = this.isNew(tree) ? this.visit(tree!) : undefined; next; next = this.visit(next)) yield
    let room = pairs.length
    for (const { highest } of arrays.values()) room += (highest - SMALL_END) / 2 + 1
    const packer = packerFor(room, arrays)
    for (const [cells, parts] of arrays) {
      yield* copyParts(packer, cells, parts)
      if (arrays.size > 1) yield
    }
    // No visited pair is a small tree, so each gets the next cell, and its address follows from its index.
    const first = packer.top
    yield* inStrides(0, pairs.length, (from, to) => {
      for (let at = from; at < to; at++)
        packer.pair(this.addressOf(pairs.at(at).head, first), this.addressOf(pairs.at(at).tail, first))
    })
    return { cells: packer.cells, root: this.addressOf(tree, first) }
  }

  /** Restores the slots that other traversals overwrote. */
  resume(): void {
    while (this.overwritten.length > 0)
      this.slots.setSlot(this.overwritten.pop()!, this.overwrittenSlots.pop()!)
  }

  /** Visits one stride's worth of pairs, and returns the pair to go on from, or undefined at the end. */
  private visit(from: P): P | undefined {
    const { pairs, pending, slots, paused } = this
    let pair: P | undefined = from
    for (let left = STRIDE; pair !== undefined && left > 0; left--) {
      const next: P | null = this.isNew(pair.head) ? pair.head : this.isNew(pair.tail) ? pair.tail : null
      if (next !== null) pending.push(pair)
      else {
        paused?.noteOverwrite(pair, pairs.length)
        slots.setSlot(pair, pairs.length)
        pairs.push(pair)
      }
      pair = next ?? pending.pop()
    }
    return pair
  }

  private noteOverwrite(pair: P, newSlot: number): void {
    const slot = this.slots.slotOf(pair)
    if (slot === newSlot || !this.has(pair, slot)) return
    this.overwritten.push(pair)
    this.overwrittenSlots.push(slot)
  }

  private has(pair: P, slot: number): boolean {
    return slot < this.pairs.length && this.pairs.at(slot) === pair
  }

  /** Whether a tree is an object that has yet to be visited. A lazy pair is recorded in `arrays` instead. */
  private isNew(tree: P | null): boolean {
    if (tree === null) return false
    const slot = this.slots.slotOf(tree)
    if (slot < PART_OF_ARRAY) return slot >= 0 && !this.has(tree, slot)
    const { cells, root } = this.slots.formOf(tree)
    let parts = this.arrays.get(cells)
    if (parts === undefined)
      this.arrays.set(cells, (parts = { roots: new Set(), highest: 0, isWhole: false, addressOf: () => 0 }))
    parts.roots.add(root)
    parts.highest = Math.max(parts.highest, root)
    parts.isWhole ||= slot === WHOLE_ARRAY
    return false
  }

  private addressOf(tree: P | null, first: number): number {
    if (tree === null) return 0
    const slot = this.slots.slotOf(tree)
    if (slot < PART_OF_ARRAY) return slot < 0 ? 2 * ~slot : first + 2 * slot
    const { cells, root } = this.slots.formOf(tree)
    return this.arrays.get(cells)!.addressOf(root)
  }
}

/** A packer with room for a tree of `count` pairs. Where it can, it extends an array that is wholly part of that tree. */
const packerFor = (count: number, arrays: ReadonlyMap<Int32Array, PackedParts>): Packer => {
  for (const [cells, { isWhole, highest }] of arrays) {
    const part = { cells, root: highest }
    const packer = isWhole ? extending(part, count - countOf(part)) : undefined
    if (packer !== undefined) return packer
  }
  return new Packer(newCells(count))
}

/** Copies the subtrees that lie in another packed array, and sets `parts.addressOf`. */
function* copyParts(packer: Packer, cells: Int32Array, parts: PackedParts): Work<void> {
  if (parts.isWhole) {
    const root = parts.highest
    const shift = cells === packer.cells ? 0 : (yield* packer.copy({ cells, root })) - root
    parts.addressOf = (address) => address + shift
    return
  }
  const end = parts.highest + 2
  const extraction = new Extraction({ cells, end, gapStart: end, gapEnd: end }, packer)
  let yieldedAt = packer.top
  for (const root of parts.roots) {
    yield* extraction.copy(root)
    if (packer.top - yieldedAt < STRIDE) continue
    yieldedAt = packer.top
    yield
  }
  parts.addressOf = (root) => extraction.addressOf(root)
}

/** The traversal that is being run in slices. */
interface UnderWay<P extends Node<P>> {
  readonly traversal: Traversal<P>
  readonly work: Work<Packed>
  outcome?: { readonly packed: Packed } | { readonly error: unknown }
}

/** Packs trees, at once or in slices. The resulting array holds the pairs of that tree and no others. */
export class Packing<P extends Node<P>> {
  /**
   * Only one traversal may be paused at a time, because two would keep overwriting each other's slots. A caller that has to
   * wait for it spends its own slices on it, so it ends even if the caller that began it is slow.
   */
  private underWay: UnderWay<P> | undefined = undefined

  constructor(private readonly slots: Slots<P>) {}

  atOnce(tree: P | null): Packed {
    return complete(this.unpaused(tree))
  }

  *inSlices(tree: P | null): Work<Packed> {
    // A small tree is packed without a pause, and so need not wait.
    const small = attempt(this.unpaused(tree))
    if (small !== undefined) return small
    do yield
    while (this.advance())
    const traversal = new Traversal(this.slots, undefined)
    const mine: UnderWay<P> = { traversal, work: traversal.pack(tree) }
    this.underWay = mine
    try {
      for (this.advance(); mine.outcome === undefined; this.advance()) yield
    } finally {
      if (this.underWay === mine) this.underWay = undefined
    }
    if ("error" in mine.outcome) throw mine.outcome.error
    return mine.outcome.packed
  }

  private unpaused(tree: P | null): Work<Packed> {
    return new Traversal(this.slots, this.underWay?.traversal).pack(tree)
  }

  /** Runs one stride of the traversal under way, and returns whether there is more of it. */
  private advance(): boolean {
    const { underWay } = this
    if (underWay === undefined) return false
    try {
      underWay.traversal.resume()
      const step = underWay.work.next()
      if (!step.done) return true
      underWay.outcome = { packed: step.value }
    } catch (error) {
      underWay.outcome = { error }
    }
    this.underWay = undefined
    return false
  }
}
