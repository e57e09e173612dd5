/**
 * Orders the columns of a sparse matrix so that its factors stay sparse. In the matrix's graph, eliminating a variable
 * joins all its neighbours to one another, and each new edge is a new entry. So the variable with the fewest neighbours
 * (the minimum degree) is eliminated first.
 */
import type { Compressed } from "../numeric/sparse.js"

/** The variables that are waiting, in one doubly linked list for each degree. */
class Buckets {
  private readonly first: Int32Array
  private readonly next: Int32Array
  private readonly previous: Int32Array
  private readonly degrees: Int32Array
  private least = 0

  constructor(n: number) {
    this.first = new Int32Array(n + 1).fill(-1)
    this.next = new Int32Array(n)
    this.previous = new Int32Array(n)
    this.degrees = new Int32Array(n)
  }

  add(variable: number, degree: number): void {
    const next = this.first[degree]!
    this.degrees[variable] = degree
    this.next[variable] = next
    this.previous[variable] = -1
    if (next >= 0) this.previous[next] = variable
    this.first[degree] = variable
    this.least = Math.min(this.least, degree)
  }

  /** Removes a variable, and gives the degree that it had. */
  remove(variable: number): number {
    const next = this.next[variable]!
    const previous = this.previous[variable]!
    if (next >= 0) this.previous[next] = previous
    if (previous >= 0) this.next[previous] = next
    else this.first[this.degrees[variable]!] = next
    return this.degrees[variable]!
  }

  takeLeast(): number {
    while (this.first[this.least]! < 0) this.least++
    const variable = this.first[this.least]!
    this.remove(variable)
    return variable
  }
}

/** Stands in for a clique that has become part of a larger one, or that is ignored. */
const ABSORBED: Array<number> = []

/**
 * The order of minimum degree for a graph that is given as cliques, which are sets of variables that are all neighbours.
 * Eliminating a variable merges its cliques into one, so the graph never takes more room. Exact degrees would be slow
 * to keep, so the upper bounds of Amestoy, Davis and Duff are used.
 */
const minimumDegree = (n: number, given: ReadonlyArray<Array<number>>): Int32Array => {
  // A nearly full row or column would make every step slow. So a variable in very many cliques is put last, and a
  // very large clique is ignored.
  const dense = Math.max(16, 10 * Math.sqrt(n))
  const counts = new Int32Array(n)
  for (const clique of given) for (const variable of clique) counts[variable]!++
  const cliques = given.map((clique) =>
    clique.length > dense ? ABSORBED : clique.filter((v) => counts[v]! <= dense),
  )
  const cliquesOf = Array.from({ length: n }, (): Array<number> => [])
  cliques.forEach((clique, id) => clique.forEach((variable) => cliquesOf[variable]!.push(id)))

  const order = new Int32Array(n)
  const waiting = new Buckets(n)
  let count = n
  cliquesOf.forEach((ids, variable) => {
    if (counts[variable]! > dense) order[--count] = variable
    else
      waiting.add(
        variable,
        Math.min(
          n,
          ids.reduce((sum, id) => sum + cliques[id]!.length - 1, 0),
        ),
      )
  })

  /** The last step at which each variable joined a merged clique, and at which each clique's `outside` was counted. */
  const joinedAt = new Int32Array(n).fill(-1)
  const countedAt = new Int32Array(cliques.length + n).fill(-1)
  /** How many members of each clique are not in the newest. */
  const outside = new Int32Array(cliques.length + n)

  /** Absorbs the pivot's cliques into a new one, and counts how much of each overlapping clique lies outside it. */
  const merge = (pivot: number, step: number): Array<number> => {
    const merged: Array<number> = []
    joinedAt[pivot] = step
    for (const id of cliquesOf[pivot]!) {
      for (const variable of cliques[id]!) {
        if (joinedAt[variable] !== step) merged.push(variable)
        joinedAt[variable] = step
      }
      cliques[id] = ABSORBED
    }
    for (const variable of merged) {
      for (const id of cliquesOf[variable]!) {
        if (countedAt[id] !== step) outside[id] = cliques[id]!.length
        countedAt[id] = step
        outside[id]!--
      }
    }
    return merged
  }

  /** Drops the variable's cliques that lie within the newest, and counts its neighbours in the others. */
  const prune = (ids: Array<number>): number => {
    let kept = 0
    let neighbours = 0
    for (const id of ids) {
      if (outside[id]! <= 0) cliques[id] = ABSORBED
      else {
        ids[kept++] = id
        neighbours += outside[id]!
      }
    }
    ids.length = kept
    return neighbours
  }

  for (let step = 0; step < count; step++) {
    const merged = merge((order[step] = waiting.takeLeast()), step)
    const id = cliques.push(merged) - 1
    for (const variable of merged) {
      const others = Math.min(waiting.remove(variable) - 1, prune(cliquesOf[variable]!))
      cliquesOf[variable]!.push(id)
      waiting.add(variable, Math.min(count - step, Math.max(0, others) + merged.length - 1))
    }
  }
  return order
}

/** The columns of each row. */
const patternOfRows = ({ starts, rows }: Compressed): Array<Array<number>> => {
  const pattern = Array.from({ length: starts.length - 1 }, (): Array<number> => [])
  for (let column = 0; column < pattern.length; column++)
    for (let k = starts[column]!; k < starts[column + 1]!; k++) pattern[rows[k]!]!.push(column)
  return pattern
}

/** One clique of two for each entry of A + A' above the diagonal. */
const edgesOf = (
  { starts, rows }: Compressed,
  pattern: ReadonlyArray<Array<number>>,
): Array<Array<number>> => {
  const edges: Array<Array<number>> = []
  const seenBy = new Int32Array(pattern.length).fill(-1)
  pattern.forEach((columns, i) => {
    const link = (j: number): void => {
      if (j > i && seenBy[j] !== i) edges.push([i, j])
      seenBy[j] = i
    }
    columns.forEach(link)
    for (let k = starts[i]!; k < starts[i + 1]!; k++) link(rows[k]!)
  })
  return edges
}

/** Orders the columns for pivots on the diagonal. The factors then fill in along the graph of A + A'. */
export const orderForDiagonalPivots = (a: Compressed): Int32Array =>
  minimumDegree(a.starts.length - 1, edgesOf(a, patternOfRows(a)))

/** Orders the columns for pivots anywhere. The fill is bounded by the graph of A'A, in which each row is a clique. */
export const orderForAnyPivots = (a: Compressed): Int32Array =>
  minimumDegree(a.starts.length - 1, patternOfRows(a))
