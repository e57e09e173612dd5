/** Guesses which name a misspelt one was meant to be. */

/** How many characters must be added, removed, changed or swapped with a neighbour to turn one word into another. */
const editDistance = (one: string, other: string): number => {
  // A row holds the distances from a prefix of `one` to each prefix of `other`.
  let twoRowsUp: Array<number> = []
  let above = Array.from({ length: other.length + 1 }, (_, length) => length)
  for (let i = 0; i < one.length; i++) {
    const row = [i + 1]
    for (let j = 0; j < other.length; j++) {
      const bySwap = one[i] === other[j - 1] && one[i - 1] === other[j] ? twoRowsUp[j - 1]! + 1 : Infinity
      row.push(Math.min(above[j + 1]! + 1, row[j]! + 1, above[j]! + (one[i] === other[j] ? 0 : 1), bySwap))
    }
    twoRowsUp = above
    above = row
  }
  return above[other.length]!
}

/** Longer words get no suggestion, since the cost of a comparison is quadratic. */
const LONGEST_WORD = 40

/** The candidate nearest to a word, whatever their case, if it takes no more than one edit for three letters. */
export const nearestName = (word: string, candidates: Iterable<string>): string | undefined => {
  if (word.length > LONGEST_WORD) return undefined
  let nearest: string | undefined
  let distanceToBeat = Math.floor((word.length + 1) / 3) + 1
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= distanceToBeat) continue
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase())
    if (distance < distanceToBeat) [nearest, distanceToBeat] = [candidate, distance]
  }
  return nearest
}
