/**
 * Numbers the small trees, which are those of at most seven pairs. Every character is one, so text needs no pairs of its
 * own for its characters. Nil is 0, `(nil,nil)` is 1, and a tree with fewer pairs always has a lower number. Every packed
 * array and heap starts with these trees.
 */

const MAX_WEIGHT = 7

/** How many small trees there are: the sum of the first eight Catalan numbers. */
export const SMALL_TREES = 626

/** How many trees have at most six pairs. Only those can be the head or the tail of a small tree. */
const SMALL_HALVES = 197

/** The number of each small tree's head. */
export const smallHeads: Uint16Array = new Uint16Array(SMALL_TREES)
/** The number of each small tree's tail. */
export const smallTails: Uint16Array = new Uint16Array(SMALL_TREES)
/** How many pairs each small tree has. */
export const smallWeights: Uint8Array = new Uint8Array(SMALL_TREES)

/** The number of the pair of two small trees, at `(head << 8) | tail`, or 0 if that pair is not small. */
const joins = new Uint16Array(SMALL_HALVES << 8)

// The trees of each weight are all the pairs of two trees whose weights add up to one less.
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

/** The number of the pair of two numbered trees, or 0 if that pair is not small. Any integers may be passed. */
export const smallJoin = (head: number, tail: number): number =>
  head >>> 0 < SMALL_HALVES && tail >>> 0 < SMALL_HALVES ? joins[(head << 8) | tail]! : 0
