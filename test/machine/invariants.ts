/** Checks all that `heap/heap.ts` says of the heap. It visits every cell, so only tests can afford it. */
import { FIRST_OLD, NIL, POISON } from "../../src/machine/heap/addresses.js"
import { type Heap, hash } from "../../src/machine/heap/heap.js"
import { Frame, MAX_FRAME_WORDS, wordsUnder } from "../../src/machine/heap/stack.js"
import type { Call } from "../../src/machine/interpreter/call.js"
import { smallJoin } from "../../src/tree/smallTrees.js"

const broken = (invariant: string, where: number): never => {
  throw new Error(`Broken invariant of the heap, at ${where}: ${invariant}`)
}

const IN_USE = 1
const FREE = 2

/** Each old cell is either in the bucket of its hash or on the free list, and no tree is there twice. */
const checkOldSpace = ({ cells, chain, buckets, oldTop, oldCount, freeList }: Heap): Uint8Array => {
  const states = new Uint8Array(oldTop / 2)
  const visit = (address: number, state: number) => {
    if (address < FIRST_OLD || address >= oldTop) broken("a chain holds only old cells", address)
    if (states[address >> 1] !== 0) broken("an old cell is in only one chain", address)
    states[address >> 1] = state
  }
  let count = 0
  for (let bucket = 0; bucket < buckets.length; bucket++) {
    for (let address = buckets[bucket]!; address !== NIL; address = chain[address >> 1]!, count++) {
      visit(address, IN_USE)
      const head = cells[address]!
      const tail = cells[address | 1]!
      if ((hash(head, tail) & (buckets.length - 1)) !== bucket)
        broken("an old cell is in its bucket", address)
      if (smallJoin(head >> 1, tail >> 1) !== 0) broken("no old cell is a small tree", address)
      for (let other = buckets[bucket]!; other !== address; other = chain[other >> 1]!)
        if (cells[other] === head && cells[other | 1] === tail) broken("old trees are distinct", address)
    }
  }
  if (count !== oldCount) broken("oldCount counts the old cells", count)
  for (let address = freeList; address !== NIL; address = chain[address >> 1]!) visit(address, FREE)
  if (states.includes(0, FIRST_OLD / 2)) broken("no old cell is lost", 2 * states.indexOf(0, FIRST_OLD / 2))
  return states
}

/** Throws unless the heap and the stacks are sound. Give it to a machine as the tuning's `inspect`. */
export const checkInvariants = (heap: Heap, running: Call, calls: Iterable<Call>): void => {
  const { cells, oldTop, young, nursery, top } = heap
  if (!(oldTop <= young && young <= nursery && nursery <= top && top <= cells.length))
    broken("the spaces are in order", top)
  if ([NIL, NIL + 1, POISON, POISON + 1].some((at) => cells[at] !== POISON))
    broken("the halves of nil and of POISON are POISON", NIL)

  const states = checkOldSpace(heap)
  /** Whether a word is the address of a tree in a space that ends at or before `end`. */
  const isTree = (word: number, end: number) =>
    word >= 0 &&
    word < end &&
    word % 2 === 0 &&
    (word < POISON || word >= young || states[word >> 1] === IN_USE)
  for (let at = FIRST_OLD; at < oldTop; at++)
    if (states[at >> 1] === IN_USE && !isTree(cells[at]!, young)) broken("an old cell has old halves", at)
  for (let at = young; at < nursery; at++)
    if (!isTree(cells[at]!, nursery)) broken("a survivor has no half in the nursery", at)
  for (let at = nursery; at < top; at++) if (!isTree(cells[at]!, top)) broken("a new cell has two trees", at)

  for (const call of calls) {
    const { words, settled } = call.stack
    const end = call === running ? top : nursery
    if (call.exception >= 0 && !isTree(call.exception, end)) broken("an exception is a tree", call.exception)
    let height = call.stack.top
    while (height > 0) {
      const frame: Frame = words[height - 1]!
      if (frame < Frame.Apply || frame > Frame.Marked) broken("a frame has its kind on top", height)
      for (let left = wordsUnder(frame), at = --height - 1; left > 0; left--, at--, height--)
        if (words[at]! >= 0 && !isTree(words[at]!, at < settled - MAX_FRAME_WORDS ? nursery : end))
          broken("a frame holds trees, and only a new frame of the running call holds new ones", at)
    }
    if (height < 0) broken("a stack holds whole frames", height)
  }
}
