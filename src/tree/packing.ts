/**
 * Packs a tree that is made of objects.
 *
 * Trees share subtrees exponentially, so a traversal must recognise a pair that it has met. A `Map` costs ten
 * times the traversal itself and holds at most 2^24 entries, so each pair has a private slot instead, where a
 * survey notes its place in a list of visited pairs. A stale slot is harmless: it is believed only if the list
 * agrees.
 */
import { Extraction } from "./extraction.js"
import { countOf, extending, newCells, type Packed, Packer, SMALL_END } from "./packed.js"
import { Pile } from "./pile.js"
import { attempt, complete, inStrides, STRIDE, type Work } from "./work.js"

/** The slots of the pairs that stand for a whole packed array, and for a part of one. */
export const WHOLE_ARRAY: number = 2 ** 30 - 1
export const PART_OF_ARRAY: number = WHOLE_ARRAY - 1

interface Node<P> {
  readonly head: P | null
  readonly tail: P | null
}

/** The way to what pairs keep private. A small tree's slot is the complement of its number, for good. */
export interface Slots<P> {
  slotOf(pair: P): number
  setSlot(pair: P, slot: number): void
  /** Where a pair lies whose slot is `WHOLE_ARRAY` or `PART_OF_ARRAY`. */
  formOf(pair: P): Packed
}

/** What a tree takes from one packed array. */
interface Borrowed {
  readonly roots: Set<number>
  highest: number
  isWhole: boolean
  /** Where a root was put. */
  addressOf: (root: number) => number
}

class Survey<P extends Node<P>> {
  /** Each after its halves. */
  private readonly pairs = new Pile<P>()
  private readonly pending = new Pile<P>()
  private readonly arrays = new Map<Int32Array, Borrowed>()
  /** The pairs whose slots other surveys took while this one was paused, and what they held. */
  private readonly displaced = new Pile<P>()
  private readonly displacedSlots = new Pile<number>()

  constructor(
    private readonly slots: Slots<P>,
    private readonly paused: Survey<P> | undefined,
  ) {}

  *pack(tree: P | null): Work<Packed> {
    const { pairs, arrays } = this
    for (let next = this.isNew(tree) ? this.visit(tree!) : undefined; next; next = this.visit(next)) yield
    let room = pairs.length
    for (const { highest } of arrays.values()) room += (highest - SMALL_END) / 2 + 1
    const packer = packerFor(room, arrays)
    for (const [cells, borrowed] of arrays) {
      yield* borrow(packer, cells, borrowed)
      if (arrays.size > 1) yield
    }
    // None of these pairs is small, so each takes the next cell.
    const first = packer.top
    yield* inStrides(0, pairs.length, (from, to) => {
      for (let at = from; at < to; at++)
        packer.pair(this.addressOf(pairs.at(at).head, first), this.addressOf(pairs.at(at).tail, first))
    })
    return { cells: packer.cells, root: this.addressOf(tree, first) }
  }

  /** Takes back the slots that other surveys took. */
  resume(): void {
    while (this.displaced.length > 0) this.slots.setSlot(this.displaced.pop()!, this.displacedSlots.pop()!)
  }

  /** Gives the pair to go on from, if any. */
  private visit(from: P): P | undefined {
    const { pairs, pending, slots, paused } = this
    let pair: P | undefined = from
    for (let left = STRIDE; pair !== undefined && left > 0; left--) {
      const next: P | null = this.isNew(pair.head) ? pair.head : this.isNew(pair.tail) ? pair.tail : null
      if (next !== null) pending.push(pair)
      else {
        paused?.giveUp(pair, pairs.length)
        slots.setSlot(pair, pairs.length)
        pairs.push(pair)
      }
      pair = next ?? pending.pop()
    }
    return pair
  }

  private giveUp(pair: P, newSlot: number): void {
    const slot = this.slots.slotOf(pair)
    if (slot === newSlot || !this.has(pair, slot)) return
    this.displaced.push(pair)
    this.displacedSlots.push(slot)
  }

  private has(pair: P, slot: number): boolean {
    return slot < this.pairs.length && this.pairs.at(slot) === pair
  }

  private isNew(tree: P | null): boolean {
    if (tree === null) return false
    const slot = this.slots.slotOf(tree)
    if (slot < PART_OF_ARRAY) return slot >= 0 && !this.has(tree, slot)
    const { cells, root } = this.slots.formOf(tree)
    let borrowed = this.arrays.get(cells)
    if (borrowed === undefined)
      this.arrays.set(
        cells,
        (borrowed = { roots: new Set(), highest: 0, isWhole: false, addressOf: () => 0 }),
      )
    borrowed.roots.add(root)
    borrowed.highest = Math.max(borrowed.highest, root)
    borrowed.isWhole ||= slot === WHOLE_ARRAY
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
const packerFor = (count: number, arrays: ReadonlyMap<Int32Array, Borrowed>): Packer => {
  for (const [cells, { isWhole, highest }] of arrays) {
    const part = { cells, root: highest }
    const packer = isWhole ? extending(part, count - countOf(part)) : undefined
    if (packer !== undefined) return packer
  }
  return new Packer(newCells(count))
}

function* borrow(packer: Packer, cells: Int32Array, borrowed: Borrowed): Work<void> {
  if (borrowed.isWhole) {
    const root = borrowed.highest
    const shift = cells === packer.cells ? 0 : (yield* packer.copy({ cells, root })) - root
    borrowed.addressOf = (address) => address + shift
    return
  }
  const end = borrowed.highest + 2
  const extraction = new Extraction({ cells, end, gapStart: end, gapEnd: end }, packer)
  let yieldedAt = packer.top
  for (const root of borrowed.roots) {
    yield* extraction.copy(root)
    if (packer.top - yieldedAt < STRIDE) continue
    yieldedAt = packer.top
    yield
  }
  borrowed.addressOf = (root) => extraction.addressOf(root)
}

interface UnderWay<P extends Node<P>> {
  readonly survey: Survey<P>
  readonly work: Work<Packed>
  outcome?: { readonly packed: Packed } | { readonly error: unknown }
}

/** Packs trees, at once or in slices. A tree in packed form has no other pairs. */
export class Packing<P extends Node<P>> {
  /** Two paused surveys would keep taking each other's slots, so there is one, which those in line help along. */
  private underWay: UnderWay<P> | undefined = undefined

  constructor(private readonly slots: Slots<P>) {}

  atOnce(tree: P | null): Packed {
    return complete(this.unpaused(tree))
  }

  *inSlices(tree: P | null): Work<Packed> {
    const light = attempt(this.unpaused(tree))
    if (light !== undefined) return light
    do yield
    while (this.advance())
    const survey = new Survey(this.slots, undefined)
    const mine: UnderWay<P> = { survey, work: survey.pack(tree) }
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
    return new Survey(this.slots, this.underWay?.survey).pack(tree)
  }

  /** Takes a stride of the survey under way, and says whether there is more of it. */
  private advance(): boolean {
    const { underWay } = this
    if (underWay === undefined) return false
    try {
      underWay.survey.resume()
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
