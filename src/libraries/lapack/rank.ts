/** Finds which columns of a matrix depend on the others, whatever the units of its rows and columns. */
import { equilibrate } from "../numeric/equilibration.js"
import { rescaled, type Scaling, shiftToUnit } from "../numeric/scaling.js"
import { compressColumns } from "../numeric/sparse.js"
import { EPSILON, LONGEST_PLAIN_SUM, type Matrix, norm, transpose, type Vector } from "../numeric/vectors.js"
import { pivotedQr, solveUpper } from "./pivotedQr.js"

/** A largest set of independent columns, and the others in terms of them. */
export interface Dependence {
  /** The indices of the independent columns. Their number is the rank. */
  readonly basis: ReadonlyArray<number>
  /** The indices of the other columns. */
  readonly dependent: ReadonlyArray<number>
  /** For each of the other columns, the weights with which the independent ones add up to it. */
  readonly weights: () => Matrix
  /** Powers of two that put the columns on an equal footing. */
  readonly exponents: Int32Array
}

/** A scaling under which no row or column is small. It gives each column a length near 1. */
const scalingOf = (columns: Matrix): Scaling => {
  const height = columns[0]!.re.length
  const rows =
    height >= columns.length
      ? equilibrate(compressColumns(columns), height).rows
      : equilibrate(compressColumns(transpose(columns)), columns.length).columns
  const unitExponent = (column: Vector): number => {
    const shift = shiftToUnit(column, rows)
    return shift - Math.round(Math.log2(norm(rescaled(column, rows, shift)) || 1))
  }
  return { rows, columns: Int32Array.from(columns, unitExponent) }
}

/** What rounding can leave of a dependent column of length 1, after the others have been taken out of it. */
const roundingError = (columns: Matrix): number => {
  const height = columns[0]!.re.length
  return 4 * EPSILON * Math.sqrt(Math.min(height, columns.length) * Math.min(height, LONGEST_PLAIN_SUM))
}

/** A column is dependent if, after scaling, it is within `tolerance` of the span of the others. */
export const dependenceOf = (columns: Matrix, tolerance: number = roundingError(columns)): Dependence => {
  const { rows, columns: exponents } = scalingOf(columns)
  // Large columns are preferred for the basis, so that the weights are small and their errors do no harm.
  const bySize = [...columns.keys()].sort((i, j) => exponents[i]! - exponents[j]!)
  const qr = pivotedQr(
    bySize.map((j) => rescaled(columns[j]!, rows, exponents[j])),
    tolerance,
  )
  const order = qr.columnOrder.map((k) => bySize[k]!)
  const [basis, dependent] = [order.slice(0, qr.q.length), order.slice(qr.q.length)]
  const ofBasis = Int32Array.from(basis, (j) => exponents[j]!)
  const weights = (): Matrix =>
    dependent.map((j, k) =>
      rescaled(solveUpper(qr, qr.r[basis.length + k]!, tolerance), ofBasis, -exponents[j]!),
    )
  return { basis, dependent, weights, exponents }
}
