/**
 * Prepares a matrix for the QR method, by changes that keep its eigenvalues and round nothing.
 *
 * The QR method errs in proportion to the largest entries that it mixes. So the matrix is first permuted to block
 * triangular form, since the eigenvalues of each diagonal block are found without regard to the rest. For a triangular
 * matrix in any order, they are then exactly its diagonal. Each block is scaled to make its entries smaller, and is
 * ordered with its large rows first, which is the order in which the method keeps small eigenvalues accurate.
 */
import { rescaled } from "../numeric/scaling.js"
import {
  across,
  type Matrix,
  norm,
  picked,
  put,
  at,
  real,
  scale,
  scaled,
  sizeAt,
} from "../numeric/vectors.js"

/** D⁻¹ P' A P D, for a permutation P and a diagonal matrix D. */
export interface Balanced {
  readonly columns: Matrix
  /** The index in A of each row and column. */
  readonly order: ReadonlyArray<number>
  /** The diagonal of D, as powers of two. */
  readonly exponents: Int32Array
  /** The diagonal block in which each row and column lies. */
  readonly blockOf: ReadonlyArray<number>
}

/**
 * The indices of each diagonal block, in an order that makes the matrix block upper triangular. They are the strongly
 * connected components of the graph with an edge from j to i for each entry (i, j), found by Tarjan's search.
 */
const diagonalBlocks = (columns: Matrix): Array<Array<number>> => {
  const n = columns.length
  const blocks: Array<Array<number>> = []
  /** The indices that were visited and are in no block yet. */
  const open: Array<number> = []
  /** The earliest place in `open` that each index is known to reach: -1 before its visit, and n once in a block. */
  const earliest = new Int32Array(n).fill(-1)
  const path: Array<{ readonly column: number; readonly place: number; row: number }> = []
  const visit = (column: number): void => {
    earliest[column] = open.length
    path.push({ column, place: open.push(column) - 1, row: 0 })
  }
  for (let root = 0; root < n; root++) {
    if (earliest[root]! < 0) visit(root)
    for (let top = path.at(-1); top !== undefined; top = path.at(-1)) {
      const { column, place, row } = top
      if (row === n) {
        path.pop()
        if (earliest[column] !== place) continue
        blocks.push(open.splice(place).sort((i, j) => i - j))
        for (const index of blocks.at(-1)!) earliest[index] = n
      } else if (sizeAt(columns[column]!, row) === 0) top.row++
      else if (earliest[row]! < 0) visit(row)
      else earliest[column] = Math.min(earliest[column]!, earliest[top.row++]!)
    }
  }
  return blocks
}

const MOST_ROUNDS = 200

/**
 * Replaces a block by D⁻¹ A D, in which each row is about as long as its column (Osborne), and gives the logarithms of
 * D. They are rounded only by the caller: steps by whole powers of two would stall far from the balance in a long band.
 */
const equaliseLengths = (columns: Matrix): Float64Array => {
  const logarithms = new Float64Array(columns.length)
  for (let round = 0, isBalanced = false; !isBalanced && round < MOST_ROUNDS; round++) {
    isBalanced = true
    columns.forEach((column, k) => {
      const step = (Math.log2(norm(across(columns, k))) - Math.log2(norm(column))) / 2
      if (!Number.isFinite(step) || Math.abs(step) < 0.02) return
      isBalanced = false
      logarithms[k]! += step
      const [diagonal, factor] = [at(column, k), 2 ** step]
      scale(column, real(factor))
      for (const other of columns) put(other, k, scaled(at(other, k), 1 / factor))
      put(column, k, diagonal)
    })
  }
  return logarithms
}

/** Rows whose lengths differ by less than this many bits keep their order. */
const BITS_PER_GRADE = 6

/** Balances the matrix with these columns. */
export const balance = (given: Matrix): Balanced => {
  const lines = diagonalBlocks(given).flatMap((indices, block) => {
    const columns = indices.map((index) => picked(given[index]!, indices))
    const logarithms = equaliseLengths(columns)
    const bits = columns.map((column) => Math.log2(norm(column)))
    const most = bits.reduce((a, b) => Math.max(a, b))
    return indices
      .map((index, k) => ({
        index,
        block,
        exponent: Math.round(logarithms[k]!),
        grade: Math.floor((most - bits[k]!) / BITS_PER_GRADE),
      }))
      .sort((a, b) => a.grade - b.grade)
  })
  const order = lines.map(({ index }) => index)
  const exponents = Int32Array.from(lines, ({ exponent }) => exponent)
  const inverse = exponents.map((exponent) => -exponent)
  return {
    columns: lines.map(({ index, exponent }) => rescaled(picked(given[index]!, order), inverse, exponent)),
    order,
    exponents,
    blockOf: lines.map(({ block }) => block),
  }
}
