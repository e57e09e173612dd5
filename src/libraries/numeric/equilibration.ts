/**
 * Scales a matrix so that the units of its rows and columns no longer matter.
 *
 * Dividing each row and column by its largest entry is not enough for a matrix with zeros: several rows can have their
 * largest entry in one column, and the matrix then still looks singular. So each column is matched with a row of its
 * own, such that the product of the matched entries is greatest. That is an assignment problem in the logarithms, and
 * its dual variables are a scaling that makes the matched entries 1 and no entry larger (Olschowka and Neumaier).
 */
import { PriorityQueue } from "./priorityQueue.js"
import type { Scaling } from "./scaling.js"
import type { Compressed } from "./sparse.js"
import { sizeAt } from "./vectors.js"

/** A scaling, and the matching that it comes from. */
export interface Equilibration extends Scaling {
  /** The row that is matched with each column. It is -1 for some if the zeros alone make the columns dependent. */
  readonly rowOfColumn: Int32Array
}

/** Logarithms are rounded to this fraction of a bit, so that their sums are exact and ties are common. */
const UNITS_PER_BIT = 8

/** A matching that moves a row by more bits than this would make right sides underflow, so its scaling is not used. */
const MOST_BITS_MOVED = 700

const MOST_CENTRINGS = 40

/** The Hungarian method. The slack of an entry, its cost less the duals of its row and column, is never negative. */
class Assignment {
  readonly rowDuals: Float64Array
  readonly columnDuals: Float64Array
  readonly rowOfColumn: Int32Array
  private readonly columnOfRow: Int32Array
  private readonly costs: Float64Array
  /** During a search: the length of the shortest path to each row, and the column before it on that path. */
  private readonly distances: Float64Array
  private readonly cameFrom: Int32Array
  private readonly isSettled: Uint8Array

  constructor(
    private readonly a: Compressed,
    rowCount: number,
  ) {
    const { starts, rows, values } = a
    const columnCount = starts.length - 1
    this.costs = new Float64Array(rows.length)
    for (let k = 0; k < rows.length; k++)
      this.costs[k] = -Math.round(UNITS_PER_BIT * Math.log2(Math.min(Number.MAX_VALUE, sizeAt(values, k))))
    this.rowDuals = new Float64Array(rowCount)
    this.columnDuals = new Float64Array(columnCount)
    this.rowOfColumn = new Int32Array(columnCount).fill(-1)
    this.columnOfRow = new Int32Array(rowCount).fill(-1)
    this.distances = new Float64Array(rowCount).fill(Infinity)
    this.cameFrom = new Int32Array(rowCount)
    this.isSettled = new Uint8Array(rowCount)
    const least = new Float64Array(rowCount).fill(Infinity)
    for (let column = 0; column < columnCount; column++) {
      this.tighten(column)
      for (let k = starts[column]!; k < starts[column + 1]!; k++)
        least[rows[k]!] = Math.min(least[rows[k]!]!, this.slack(k, column))
    }
    this.rowDuals.set(least.map((slack) => (slack < Infinity ? slack : 0)))
  }

  private slack(entry: number, column: number): number {
    return this.costs[entry]! - this.rowDuals[this.a.rows[entry]!]! - this.columnDuals[column]!
  }

  /** Scales a column so that its largest entry is 1. */
  tighten(column: number): void {
    let least = Infinity
    for (let k = this.a.starts[column]!; k < this.a.starts[column + 1]!; k++)
      least = Math.min(least, this.slack(k, column))
    if (least < Infinity) this.columnDuals[column]! += least
  }

  /** Matches a column with a free row in which it has no slack, if there is one. The diagonal is preferred. */
  matchGreedily(column: number): void {
    const { starts, rows } = this.a
    let found = -1
    for (let k = starts[column]!; k < starts[column + 1]!; k++)
      if ((found < 0 || rows[k] === column) && this.columnOfRow[rows[k]!]! < 0 && this.slack(k, column) === 0)
        found = rows[k]!
    if (found >= 0) this.columnOfRow[(this.rowOfColumn[column] = found)] = column
  }

  /** Matches a column by Dijkstra's search for the cheapest chain of exchanges that ends in a free row. */
  matchBySearch(start: number): void {
    const { distances, cameFrom, isSettled, columnOfRow, rowOfColumn } = this
    const { starts, rows } = this.a
    const queue = new PriorityQueue()
    const reached: Array<number> = []
    let [end, shortest] = [-1, Infinity]
    for (let column = start, distance = 0; distance < shortest; ) {
      for (let k = starts[column]!; k < starts[column + 1]!; k++) {
        const row = rows[k]!
        const through = distance + this.slack(k, column)
        if (through >= shortest || through >= distances[row]!) continue
        if (distances[row] === Infinity) reached.push(row)
        distances[row] = through
        cameFrom[row] = column
        if (columnOfRow[row]! < 0) [end, shortest] = [row, through]
        else queue.add(row, through)
      }
      let nearest = -1
      while (queue.size > 0 && (nearest < 0 || isSettled[nearest])) nearest = queue.take()
      if (nearest < 0 || isSettled[nearest]) break
      isSettled[nearest] = 1
      column = columnOfRow[nearest]!
      distance = distances[nearest]!
    }
    for (const row of reached) {
      const gain = shortest - distances[row]!
      if (end >= 0 && gain > 0 && isSettled[row]) {
        this.rowDuals[row]! -= gain
        this.columnDuals[columnOfRow[row]!]! += gain
      }
      distances[row] = Infinity
      isSettled[row] = 0
    }
    if (end >= 0) this.columnDuals[start]! += shortest
    for (let row = end; row >= 0; ) {
      const column = cameFrom[row]!
      const displaced = rowOfColumn[column]!
      columnOfRow[(rowOfColumn[column] = row)] = column
      row = displaced
    }
  }

  /**
   * A matched row can be scaled up and its column down, as far as the slack of their other entries allows. The searches
   * leave such pairs at the end of that range, where entries that are small by nature are as large as the matched ones
   * and are taken for pivots. This moves each pair to the middle, and gives the longest move.
   */
  centre(): number {
    const { starts, rows } = this.a
    const { rowOfColumn } = this
    const ofRows = new Float64Array(this.rowDuals.length).fill(Infinity)
    const ofColumns = new Float64Array(rowOfColumn.length).fill(Infinity)
    for (let column = 0; column < rowOfColumn.length; column++)
      for (let k = starts[column]!; k < starts[column + 1]!; k++) {
        if (rows[k] === rowOfColumn[column]) continue
        const slack = this.slack(k, column)
        if (slack < ofRows[rows[k]!]!) ofRows[rows[k]!] = slack
        if (slack < ofColumns[column]!) ofColumns[column] = slack
      }
    let longest = 0
    for (let column = 0; column < rowOfColumn.length; column++) {
      // An entry loses at most half its slack to its row's move and half to its column's, so none becomes negative.
      const move = (ofRows[rowOfColumn[column]!]! - ofColumns[column]!) / 2
      if (!Number.isFinite(move)) continue
      this.rowDuals[rowOfColumn[column]!]! += move
      this.columnDuals[column]! -= move
      longest = Math.max(longest, Math.abs(move))
    }
    return longest
  }

  scaling(): Scaling {
    const inBits = (duals: Float64Array): Int32Array =>
      new Int32Array(duals.map((dual) => Math.round(dual / UNITS_PER_BIT)))
    return { rows: inBits(this.rowDuals), columns: inBits(this.columnDuals) }
  }
}

/**
 * Equilibrates a matrix that has at least as many rows as columns. A search that fails can visit the whole matrix, so a
 * caller with no use for dependent columns should ask to stop at the first.
 */
export const equilibrate = (
  a: Compressed,
  rowCount: number,
  { stopIfDependent = false }: { readonly stopIfDependent?: boolean } = {},
): Equilibration => {
  const assignment = new Assignment(a, rowCount)
  const { rowOfColumn } = assignment
  const byLargestEntries = assignment.scaling()
  const eachUnmatched = (action: (column: number) => void): void =>
    rowOfColumn.forEach((row, column) => row < 0 && action(column))
  eachUnmatched((column) => assignment.matchGreedily(column))
  for (let column = 0; column < rowOfColumn.length; column++) {
    if (rowOfColumn[column]! < 0) assignment.matchBySearch(column)
    if (rowOfColumn[column]! < 0 && stopIfDependent) break
  }
  eachUnmatched((column) => assignment.tighten(column))
  if (rowCount === rowOfColumn.length && !rowOfColumn.includes(-1))
    for (let round = 0; round < MOST_CENTRINGS && assignment.centre() > UNITS_PER_BIT / 2; ) round++
  const byMatching = assignment.scaling()
  const isInRange = byMatching.rows.every(
    (bits, row) => byLargestEntries.rows[row]! - bits <= MOST_BITS_MOVED,
  )
  return { ...(isInRange ? byMatching : byLargestEntries), rowOfColumn }
}
