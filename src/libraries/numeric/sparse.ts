/** Sparse matrices. */
import { slice, type Vector, zerosLike } from "./vectors.js"

/** Entries in any order. Those with the same place add up. */
export interface Entries {
  readonly rows: Int32Array
  readonly columns: Int32Array
  readonly values: Vector
}

/** Column j has the entries from `starts[j]` up to `starts[j + 1]`, each in a row of its own. */
export interface Compressed {
  readonly starts: Int32Array
  readonly rows: Int32Array
  readonly values: Vector
}

export const compress = (entries: Entries, rowCount: number, columnCount: number): Compressed => {
  const count = entries.rows.length
  const firstInColumn = new Int32Array(columnCount).fill(-1)
  const nextInColumn = new Int32Array(count)
  for (let k = count - 1; k >= 0; k--) {
    nextInColumn[k] = firstInColumn[entries.columns[k]!]!
    firstInColumn[entries.columns[k]!] = k
  }
  const [starts, rows] = [new Int32Array(columnCount + 1), new Int32Array(count)]
  const values = zerosLike(entries.values)
  const placeOfRow = new Int32Array(rowCount).fill(-1)
  let end = 0
  for (let column = 0; column < columnCount; starts[++column] = end) {
    for (let k = firstInColumn[column]!; k >= 0; k = nextInColumn[k]!) {
      const row = entries.rows[k]!
      if (placeOfRow[row]! < starts[column]!) rows[(placeOfRow[row] = end++)] = row
      values.re[placeOfRow[row]!]! += entries.values.re[k]!
      if (values.im !== undefined) values.im[placeOfRow[row]!]! += entries.values.im![k]!
    }
  }
  return { starts, rows: rows.slice(0, end), values: slice(values, 0, end) }
}
