/**
 * The LU factors of a sparse square matrix, by Gilbert and Peierls's method. Each column of the factors is found by
 * solving with the part of L that is already there, and only the supernodes of L that the column reaches are visited.
 */
import { PriorityQueue } from "../numeric/priorityQueue.js"
import { type Compressed, subtractColumn, subtractSparseDot } from "../numeric/sparse.js"
import {
  at,
  conj,
  copy,
  largest,
  over,
  picked,
  placed,
  put,
  real,
  resized,
  sizeAt,
  type Vector,
  zerosLike,
} from "../numeric/vectors.js"
import { LowerFactor } from "./lowerFactor.js"

/** How pivots are chosen. */
export interface Pivoting {
  /** The columns, in the order in which they are eliminated. */
  readonly order: Int32Array
  /** For each column, the row that should be its pivot to keep the factors sparse. */
  readonly preferredRows: Int32Array
  /** The preferred row is passed over if its entry is smaller than this share of the largest candidate. */
  readonly threshold: number
}

/** What the factors of A can do. */
export interface Factors {
  /** The x with A x = b. */
  readonly solve: (b: Vector) => Vector
  /** The x with A* x = b. */
  readonly solveAdjoint: (b: Vector) => Vector
  /** The largest entry of U. If that is far above the entries of A, the factors have lost as many digits. */
  readonly growth: number
}

/** Why a system has no solution to give. */
export type Failure = "singular" | "too large"

/** The part of U above its diagonal, built a column at a time. */
class UpperFactor implements Compressed {
  readonly starts: Int32Array
  rows = new Int32Array(0)
  values: Vector
  private columnCount = 0

  constructor(like: Vector) {
    this.starts = new Int32Array(like.re.length + 1)
    this.values = zerosLike(like, 0)
  }

  get bytes(): number {
    return this.rows.length * (this.values.im === undefined ? 12 : 20)
  }

  /** Adds a column that has the entries of `x` in these rows. */
  append(x: Vector, rows: Int32Array): void {
    const start = this.starts[this.columnCount]!
    const end = (this.starts[++this.columnCount] = start + rows.length)
    if (end > this.rows.length) {
      const larger = new Int32Array(Math.ceil(1.5 * end))
      larger.set(this.rows)
      this.rows = larger
      this.values = resized(this.values, larger.length)
    }
    const { re, im } = this.values
    for (let k = start; k < end; k++) {
      const row = (this.rows[k] = rows[k - start]!)
      re[k] = x.re[row]!
      if (im !== undefined) im[k] = x.im![row]!
    }
  }
}

/** The column that is being eliminated: its values in a dense vector, and lists of the rows where it has entries. */
class ActiveColumn {
  /** The supernode in which each row is a pivot, or -1 while it is none. */
  readonly supernodeOfRow: Int32Array
  /** The last supernode that was applied to the column, or -1. */
  lastApplied = -1
  /** The rows with entries: pivots of earlier columns fill this array from the front, and the others from the back. */
  private readonly rows: Int32Array
  private front = 0
  private back: number
  private readonly hasEntry: Uint8Array
  /** The supernodes that the column has reached, which must be applied in their order. */
  private readonly pending = new PriorityQueue()
  private readonly isPending: Uint8Array

  constructor(
    readonly x: Vector,
    private readonly lower: LowerFactor,
  ) {
    const n = x.re.length
    this.supernodeOfRow = new Int32Array(n).fill(-1)
    this.rows = new Int32Array(n)
    this.back = n
    this.hasEntry = new Uint8Array(n)
    this.isPending = new Uint8Array(n)
  }

  /** The rows whose entries belong to U. */
  get pivotRows(): Int32Array {
    return this.rows.subarray(0, this.front)
  }

  /** The rows whose entries belong to L, one of which becomes the pivot. */
  get candidates(): Int32Array {
    return this.rows.subarray(this.back)
  }

  private noteEntries(rows: Int32Array, from: number, to: number): void {
    const { hasEntry, isPending } = this
    for (let k = from; k < to; k++) {
      const row = rows[k]!
      if (hasEntry[row]) continue
      hasEntry[row] = 1
      const supernode = this.supernodeOfRow[row]!
      this.rows[supernode < 0 ? --this.back : this.front++] = row
      if (supernode < 0 || isPending[supernode]) continue
      isPending[supernode] = 1
      this.pending.add(supernode, supernode)
    }
  }

  /** Takes up a column of A, and applies all earlier steps of the elimination to it. */
  load(a: Compressed, column: number): void {
    const { lower, pending, x } = this
    subtractColumn(x, real(-1), a, column)
    this.noteEntries(a.rows, a.starts[column]!, a.starts[column + 1]!)
    while (pending.size > 0) {
      const supernode = (this.lastApplied = pending.take())
      const start = lower.rowStarts[supernode]!
      let first = 0
      while (!this.hasEntry[lower.rows[start + first]!]) first++
      this.noteEntries(lower.rows, start + first, lower.rowStarts[supernode + 1]!)
      this.isPending[supernode] = 0
      lower.apply(supernode, x, first)
    }
  }

  /** The row to pivot on, or -1 if every candidate is zero. */
  choosePivot(preferred: number, threshold: number): number {
    let best = -1
    let most = 0
    for (let k = this.back; k < this.rows.length; k++) {
      const size = sizeAt(this.x, this.rows[k]!)
      if (size <= most) continue
      most = size
      best = this.rows[k]!
    }
    return this.supernodeOfRow[preferred]! < 0 && sizeAt(this.x, preferred) / most >= threshold
      ? preferred
      : best
  }

  clear(): void {
    const { rows, x, hasEntry } = this
    while (this.front > 0 || this.back < rows.length) {
      const row = rows[this.front > 0 ? --this.front : this.back++]!
      x.re[row] = hasEntry[row] = 0
      if (x.im !== undefined) x.im[row] = 0
    }
    this.lastApplied = -1
  }
}

/** Factors A. How far the factors fill in is known only as they are made, so `mostBytes` is checked at each column. */
export const factor = (
  a: Compressed,
  { order, preferredRows, threshold }: Pivoting,
  mostBytes: number,
): Factors | Failure => {
  const n = order.length
  const pivots = zerosLike(a.values, n)
  const rowOfStep = new Int32Array(n)
  const [lower, upper] = [new LowerFactor(pivots), new UpperFactor(pivots)]
  const active = new ActiveColumn(zerosLike(pivots), lower)
  for (let step = 0; step < n; step++) {
    active.load(a, order[step]!)
    const pivotRow = active.choosePivot(preferredRows[order[step]!]!, threshold)
    if (pivotRow < 0) return "singular"
    rowOfStep[step] = pivotRow
    put(pivots, step, at(active.x, pivotRow))
    upper.append(active.x, active.pivotRows)
    lower.append(active.x, active.candidates, pivotRow, step > 0 && active.lastApplied === lower.count - 1)
    if (lower.bytes + upper.bytes > mostBytes) return "too large"
    active.supernodeOfRow[pivotRow] = lower.count - 1
    active.clear()
  }
  // While a system is solved, the unknown of each step is kept in that step's pivot row.
  return {
    growth: Math.max(largest(upper.values), largest(pivots)),
    solve: (b) => {
      const y = copy(b)
      for (let supernode = 0; supernode < lower.count; supernode++) lower.apply(supernode, y)
      for (let step = n - 1; step >= 0; step--) {
        const value = over(at(y, rowOfStep[step]!), at(pivots, step))
        put(y, rowOfStep[step]!, value)
        subtractColumn(y, value, upper, step)
      }
      return placed(picked(y, rowOfStep), order)
    },
    solveAdjoint: (b) => {
      const y = placed(picked(b, order), rowOfStep)
      const { starts, rows, values } = upper
      for (let step = 0; step < n; step++) {
        const row = rowOfStep[step]!
        subtractSparseDot(y, row, values, starts[step]!, rows, starts[step]!, starts[step + 1]!)
        put(y, row, over(at(y, row), conj(at(pivots, step))))
      }
      lower.solveAdjoint(y)
      return y
    },
  }
}
