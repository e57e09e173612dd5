/**
 * A fixed numbering of the trees of at most seven pairs, which include every character. Nil is 0, and a
 * lighter tree always has a lower number. Every table and heap of pairs starts with these.
 */

const MAX_WEIGHT = 7

/** How many small trees there are: the sum of the first eight Catalan numbers. */
export const SMALL_TREES = 626

/** The trees of at most six pairs: only they can be half of a small tree. */
const SMALL_HALVES = 197

export const smallHeads: Uint16Array = new Uint16Array(SMALL_TREES)
export const smallTails: Uint16Array = new Uint16Array(SMALL_TREES)
export const smallWeights: Uint8Array = new Uint8Array(SMALL_TREES)

const joins = new Uint16Array(SMALL_HALVES << 8)

const firstOfWeight = [0, 1]
for (let weight = 1, id = 1; weight <= MAX_WEIGHT; weight++) {
  for (let head = 0; head < firstOfWeight[weight]!; head++) {
    const rest = weight - 1 - smallWeights[head]!
    for (let tail = firstOfWeight[rest]!; tail < firstOfWeight[rest + 1]!; tail++, id++) {
      smallHeads[id] = head
      smallTails[id] = tail
      smallWeights[id] = weight
      joins[(head << 8) | tail] = id
    }
  }
  firstOfWeight.push(id)
}

/** The number of the pair of two numbered trees, or 0 if it is not small. Other numbers may be passed. */
export const smallJoin = (head: number, tail: number): number =>
  head >>> 0 < SMALL_HALVES && tail >>> 0 < SMALL_HALVES ? joins[(head << 8) | tail]! : 0
