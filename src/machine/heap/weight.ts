/**
 * The `weight` combinator: how many pairs a tree would have if none were shared, as a list of bits.
 *
 * Sharing can make that exponentially more than the cells (stored pairs) that the tree takes. So the tree is first
 * interned, which copies it to the heap's old space, where each distinct tree has one fixed address (`heap.ts`). The
 * weight of each old cell is then computed once, and kept until the cell is freed, in a table indexed by half the
 * address. The small trees, those of at most seven pairs, lie below the address `POISON` and have known weights.
 */
import { smallWeights } from "../../tree/smallTrees.js"
import { deepened, STRIDE, type Work } from "../../tree/work.js"
import { type Address, NIL, POISON, UNIT } from "./addresses.js"
import type { Heap } from "./heap.js"
import { writeNatural } from "./primitives.js"
import { type AddressOrTrap, Trap } from "./traps.js"

/** The C avram counts in 64 bits, and reports an overflow from here on. */
const COUNTER_LIMIT = 2n ** 64n

/**
 * A weight over 2^53 is rounded as a double, but by far less than this. A second count, modulo this, makes it exact.
 */
const MODULUS = 2 ** 52

/** The stack for `briefWeight`. Its one call of `advance` pushes at most `STRIDE` words, so this never has to grow. */
const briefPending = new Int32Array(STRIDE)

/**
 * The weight of a tree if it is known or quickly found. Otherwise it gives `Trap.Retry`, and the caller uses `weight`.
 */
export const briefWeight = (heap: Heap, tree: Address): AddressOrTrap => {
  const root = heap.intern(tree)
  if (root < 0) return root
  if (root < POISON) return bitsOf(heap, smallWeights[root >> 1]!)
  const weights = weightsOf(heap)
  if (weights[root >> 1] === 0) new Tally(heap, weights, Infinity, briefPending).advance(root)
  // The weight is still 0 if the tally did not finish.
  const count = weights[root >> 1] || Infinity
  return count < Number.MAX_SAFE_INTEGER ? bitsOf(heap, count) : Trap.Retry
}

/** The weight of an interned tree of any size. It yields often, to let other fibers run. */
export function* weight(heap: Heap, root: Address): Work<AddressOrTrap> {
  const estimate = yield* tally(heap, root, weightsOf(heap), Infinity)
  if (estimate < Number.MAX_SAFE_INTEGER) return bitsOf(heap, estimate)
  // An estimate of twice the counter's limit is too high to be explained by rounding.
  if (estimate > 2 ** 65) return Trap.CounterOverflow
  const remainder = yield* tally(heap, root, table(heap.oldTop / 2), MODULUS)
  const count = BigInt(Math.round((estimate - remainder) / MODULUS)) * BigInt(MODULUS) + BigInt(remainder)
  return count < COUNTER_LIMIT ? bitsOf(heap, count) : Trap.CounterOverflow
}

/** A table of weights by cell, in which only those of the small trees are known. */
const table = (size: number): Float64Array => {
  const weights = new Float64Array(size)
  weights.set(smallWeights)
  return weights
}

/**
 * The heap's table of weights. The first covers only what the old space is likely to need, because V8 answers a large
 * allocation with a collection. If the old space outgrows it, the second covers the whole heap.
 */
const weightsOf = (heap: Heap): Float64Array => {
  if (heap.weights === undefined) heap.weights = table(Math.min(heap.oldTop, heap.capacity))
  else if (heap.weights.length < heap.oldTop / 2) heap.weights = table(heap.capacity)
  return heap.weights
}

/** Makes the list of a number's bits, the least significant first, with `UNIT` for 1 and nil for 0. */
const bitsOf = (heap: Heap, count: number | bigint): Address => {
  if (typeof count === "number" && count < 2 ** 31) return writeNatural(heap, count)
  let bits = NIL
  for (const bit of count.toString(2)) bits = heap.pair(bit === "1" ? UNIT : NIL, bits)
  return bits
}

/** A traversal that fills in the weights beneath a root. Each is kept from 1 to `modulus`, since 0 means unknown. */
class Tally {
  private depth = 0

  constructor(
    private readonly heap: Heap,
    private readonly weights: Float64Array,
    private readonly modulus: number,
    private pending: Int32Array,
  ) {}

  /** Works for at most `STRIDE` turns, and gives the address to go on from, or nil once the root is done. */
  advance(address: Address): Address {
    const { heap, weights, modulus } = this
    const { cells } = heap
    let { pending, depth } = this
    let fuel = STRIDE
    for (; fuel > 0 && address !== NIL; fuel--) {
      const head = cells[address]!
      const tail = cells[address | 1]!
      // A half whose weight must be found first, or nil if both are known.
      const unknown = head !== NIL && weights[head >> 1] === 0 ? head : weights[tail >> 1] === 0 ? tail : NIL
      if (unknown === NIL) {
        const halves = weights[head >> 1]! + weights[tail >> 1]!
        weights[address >> 1] = (halves >= modulus && modulus < Infinity ? halves % modulus : halves) + 1
        address = depth === 0 ? NIL : pending[--depth]!
      } else {
        if (depth === pending.length) this.pending = pending = deepened(pending, heap.oldTop / 2)
        pending[depth++] = address
        address = unknown
      }
    }
    this.depth = depth
    // This work allocated nothing, so the machine must be told that it has brought the next pause nearer.
    heap.charge(STRIDE - fuel)
    return address
  }
}

/** Runs a `Tally` to its end, and gives the weight of the root. */
function* tally(heap: Heap, root: Address, weights: Float64Array, modulus: number): Work<number> {
  const counting = new Tally(heap, weights, modulus, new Int32Array(16))
  for (let address = root; (address = counting.advance(address)) !== NIL; ) yield
  return weights[root >> 1]!
}
