/** The ways in which the items of a matrix can be laid out in an array. */

/** Which half of a matrix is meant. Both include the diagonal. */
export type Triangle = "upper" | "lower"

/** Where each item of a matrix lies in an array. */
export interface Layout {
  readonly rows: number
  readonly cols: number
  /** The only part of the matrix that is converted, or undefined for all of it. */
  readonly triangle: Triangle | undefined
  /** How many items the array has. */
  readonly count: number
  /** The position of an item in the array, counted in items. */
  readonly indexOf: (row: number, col: number) => number
}

/** A place for every item, row by row or column by column. */
export const rectangularLayout = (
  rows: number,
  cols: number,
  columnMajor: boolean = false,
  triangle?: Triangle,
): Layout => ({
  rows,
  cols,
  triangle,
  count: rows * cols,
  indexOf: columnMajor ? (row, col) => col * rows + row : (row, col) => row * cols + col,
})

/** How many items a triangle with so many rows has. */
const triangular = (rows: number): number => (rows * (rows + 1)) / 2

/** LAPACK's packed storage: only one triangle of an `n` by `n` matrix, column by column. */
export const packedLayout = (isUpper: boolean, n: number): Layout => ({
  rows: n,
  cols: n,
  triangle: isUpper ? "upper" : "lower",
  count: triangular(n),
  indexOf: isUpper
    ? (row, col) => triangular(col) + row
    : (row, col) => triangular(n) - triangular(n - col) + row - col,
})

/** The first column of a row that belongs to the converted part. */
export const firstColumn = ({ triangle }: Layout, row: number): number => (triangle === "upper" ? row : 0)

/** The column after the last of a row that belongs to the converted part. */
export const endColumn = ({ triangle, cols }: Layout, row: number): number =>
  triangle === "lower" ? Math.min(row + 1, cols) : cols
