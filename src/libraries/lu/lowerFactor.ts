/**
 * The lower triangular factor L of a sparse matrix, whose diagonal is 1.
 *
 * Nearly all the time of a factorisation goes into subtracting columns of L, and that is slow if each entry needs a
 * look-up of its row. So consecutive columns with the same rows are stored as one dense block, called a supernode. A
 * supernode lists its rows once: first the pivot row of each of its columns, then the rest.
 */
import { subtractSparseDot } from "../numeric/sparse.js"
import { at, over, put, resized, swap, swapEntries, type Vector, zerosLike } from "../numeric/vectors.js"

/** A wider block would gain little, and its unused upper triangle would waste memory. */
const MOST_WIDTH = 64

/**
 * Adds the columns `from..to` of a dense block to the entries of `y` after `to`, each column times `sign` and its entry
 * of `weights`. Four columns are taken in one pass over `y`, so that it is read and written less often.
 */
const addColumns = (
  y: Float64Array,
  sign: number,
  weights: Float64Array,
  block: Float64Array,
  offset: number,
  height: number,
  from: number,
  to: number,
): void => {
  if (to - from === 4) {
    const w0 = sign * weights[from]!
    const w1 = sign * weights[from + 1]!
    const w2 = sign * weights[from + 2]!
    const w3 = sign * weights[from + 3]!
    const c0 = offset + from * height
    const c1 = c0 + height
    const c2 = c1 + height
    const c3 = c2 + height
    for (let i = to; i < height; i++)
      y[i]! += w0 * block[c0 + i]! + w1 * block[c1 + i]! + (w2 * block[c2 + i]! + w3 * block[c3 + i]!)
  } else
    for (let column = from; column < to; column++) {
      const weight = sign * weights[column]!
      const start = offset + column * height
      for (let i = to; i < height; i++) y[i]! += weight * block[start + i]!
    }
}

/** L, built a column at a time. Rows keep the numbers that they have in the matrix. */
export class LowerFactor {
  /** The number of supernodes. */
  count = 0
  /** The rows of supernode s are in `rows`, from `rowStarts[s]` up to `rowStarts[s + 1]`. */
  readonly rowStarts: Int32Array
  rows = new Int32Array(0)
  /** The number of columns in each supernode. */
  readonly widths: Int32Array
  /** Each supernode's block starts at its offset in `values`, and is stored column by column. */
  private readonly offsets: Int32Array
  private values: Vector
  private valueCount = 0
  /** Holds the entries of a vector that lie in one supernode's rows. */
  private readonly gathered: Vector

  /** `like` has the length and the kind of a column. */
  constructor(like: Vector) {
    const n = like.re.length
    this.rowStarts = new Int32Array(n + 1)
    this.widths = new Int32Array(n)
    this.offsets = new Int32Array(n)
    this.values = zerosLike(like, 0)
    this.gathered = zerosLike(like)
  }

  /** The memory that the entries take, with their room to grow. */
  get bytes(): number {
    return this.rows.byteLength + this.values.re.byteLength + (this.values.im?.byteLength ?? 0)
  }

  private heightOf(supernode: number): number {
    return this.rowStarts[supernode + 1]! - this.rowStarts[supernode]!
  }

  /**
   * Adds the column `x / x[pivotRow]`, whose rows, the pivot's among them, are `candidates`. `followsLast` says that
   * the last supernode was applied to `x`, in which case the candidates include all of its rows that are not pivots.
   */
  append(x: Vector, candidates: Int32Array, pivotRow: number, followsLast: boolean): void {
    const last = this.count - 1
    const joinsLast =
      followsLast &&
      this.widths[last]! < MOST_WIDTH &&
      candidates.length === this.heightOf(last) - this.widths[last]!
    if (!joinsLast) this.startSupernode(candidates)
    const supernode = this.count - 1
    const [start, height, width] = [
      this.rowStarts[supernode]!,
      this.heightOf(supernode),
      this.widths[supernode]!++,
    ]
    if (this.valueCount + height > this.values.re.length)
      this.values = resized(this.values, Math.ceil(1.5 * (this.valueCount + height)))
    const { rows, values } = this
    const place = rows.indexOf(pivotRow, start) - start
    swap(rows, start + width, start + place)
    for (let offset = this.offsets[supernode]!; offset < this.valueCount; offset += height)
      swapEntries(values, offset + width, offset + place)
    const pivot = at(x, pivotRow)
    for (let i = width + 1; i < height; i++)
      if (values.im === undefined) values.re[this.valueCount + i] = x.re[rows[start + i]!]! / pivot.re
      else put(values, this.valueCount + i, over(at(x, rows[start + i]!), pivot))
    this.valueCount += height
  }

  private startSupernode(rows: Int32Array): void {
    const start = this.rowStarts[this.count]!
    if (start + rows.length > this.rows.length) {
      const larger = new Int32Array(2 * (start + rows.length))
      larger.set(this.rows)
      this.rows = larger
    }
    this.rows.set(rows, start)
    this.offsets[this.count] = this.valueCount
    this.rowStarts[++this.count] = start + rows.length
  }

  /** Does one supernode's part of solving L y = x in place. `x` is zero in the pivot rows before column `first`. */
  apply(supernode: number, x: Vector, first = 0): void {
    const { rows, gathered } = this
    const start = this.rowStarts[supernode]!
    const height = this.heightOf(supernode)
    const width = this.widths[supernode]!
    for (let i = first; i < height; i++) gathered.re[i] = x.re[rows[start + i]!]!
    if (x.im !== undefined) for (let i = first; i < height; i++) gathered.im![i] = x.im[rows[start + i]!]!
    for (let column = first; column < width; column += 4)
      this.applyColumns(supernode, column, Math.min(width, column + 4))
    for (let i = first; i < height; i++) x.re[rows[start + i]!] = gathered.re[i]!
    if (x.im !== undefined) for (let i = first; i < height; i++) x.im[rows[start + i]!] = gathered.im![i]!
  }

  /** Solves the small triangle of a few columns in `gathered`, and then subtracts them from the rows below it. */
  private applyColumns(supernode: number, from: number, to: number): void {
    const { re, im } = this.gathered
    const { values } = this
    const offset = this.offsets[supernode]!
    const height = this.heightOf(supernode)
    for (let column = from; column < to; column++)
      for (let i = column + 1, k = offset + column * height + i; i < to; i++, k++) {
        re[i]! -= values.re[k]! * re[column]!
        if (im === undefined) continue
        re[i]! += values.im![k]! * im[column]!
        im[i]! -= values.re[k]! * im[column]! + values.im![k]! * re[column]!
      }
    addColumns(re, -1, re, values.re, offset, height, from, to)
    if (im === undefined) return
    addColumns(re, 1, im, values.im!, offset, height, from, to)
    addColumns(im, -1, im, values.re, offset, height, from, to)
    addColumns(im, -1, re, values.im!, offset, height, from, to)
  }

  /** Solves L* y = x in place. */
  solveAdjoint(x: Vector): void {
    const { rows, values } = this
    for (let supernode = this.count - 1; supernode >= 0; supernode--) {
      const start = this.rowStarts[supernode]!
      const height = this.heightOf(supernode)
      for (let column = this.widths[supernode]! - 1; column >= 0; column--) {
        const offset = this.offsets[supernode]! + column * height
        subtractSparseDot(
          x,
          rows[start + column]!,
          values,
          offset + column + 1,
          rows,
          start + column + 1,
          start + height,
        )
      }
    }
  }
}
