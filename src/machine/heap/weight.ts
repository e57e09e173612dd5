import { smallWeights } from "../../tree/smallTrees.js"
import { type Heap, NIL, POISON, UNIT } from "./heap.js"
import { Signal } from "./signals.js"

/** The C avram counts in 64 bits. */
const COUNTER_LIMIT = 2n ** 64n

/** How many pairs a tree spells, as a list of bits. */
export const weight = (heap: Heap, tree: number): number => {
  const root = heap.intern(tree)
  const estimate = estimateWeight(heap, root)
  if (estimate > 2 ** 65) return Signal.CounterOverflow
  const count = estimate < Number.MAX_SAFE_INTEGER ? estimate : exactWeight(heap, root, new Map())
  if (count >= COUNTER_LIMIT) return Signal.CounterOverflow
  let bits = NIL
  if (count > 0) for (const bit of count.toString(2)) bits = heap.pair(bit === "1" ? UNIT : NIL, bits)
  return bits
}

/** The weight of an old tree, rounded if it is over 2^53. Every weight that it finds is kept. */
const estimateWeight = (heap: Heap, root: number): number => {
  if (root < POISON) return smallWeights[root >> 1]!
  const { cells } = heap
  if (heap.weights === undefined) {
    heap.weights = new Float64Array(heap.capacity)
    heap.weights.set(smallWeights)
  }
  const { weights } = heap
  const pending = [root]
  while (weights[root >> 1] === 0) {
    const address = pending[pending.length - 1]!
    const head = cells[address]!
    const tail = cells[address | 1]!
    if (head !== NIL && weights[head >> 1] === 0) pending.push(head)
    else if (tail !== NIL && weights[tail >> 1] === 0) pending.push(tail)
    else weights[pending.pop()! >> 1] = weights[head >> 1]! + weights[tail >> 1]! + 1
  }
  return weights[root >> 1]!
}

/** Redoes in big integers the sums that `estimateWeight` rounded. */
const exactWeight = (heap: Heap, root: number, exact: Map<number, bigint>): bigint => {
  const known = (address: number): bigint | undefined => {
    const estimate = heap.weights![address >> 1]!
    return estimate < Number.MAX_SAFE_INTEGER ? BigInt(estimate) : exact.get(address)
  }
  for (const pending = [root]; pending.length > 0; heap.charge(16)) {
    const address = pending[pending.length - 1]!
    const head = known(heap.cells[address]!)
    const tail = known(heap.cells[address | 1]!)
    if (head === undefined) pending.push(heap.cells[address]!)
    else if (tail === undefined) pending.push(heap.cells[address | 1]!)
    else exact.set(pending.pop()!, head + tail + 1n)
  }
  return exact.get(root)!
}
