/** Transposition in place beside a plain copying transpose: `node scripts/run.mjs bench/transposition.ts`. */
import * as Effect from "effect/Effect"
import * as Matrix from "../src/data/Matrix.js"

const SHAPES = [
  [2000, 3000],
  [3000, 2000],
  [1999, 3001],
  [1, 6_000_000],
] as const

const ROUNDS = 5

const copyingTranspose = (matrix: Float64Array, rows: number, cols: number): Float64Array => {
  const copy = new Float64Array(matrix.length)
  for (let row = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++) copy[col * rows + row] = matrix[row * cols + col]!
  }
  return copy
}

const timed = <A>(action: () => A): { readonly result: A; readonly ms: number } => {
  const start = performance.now()
  return { result: action(), ms: performance.now() - start }
}

const measure = (rows: number, cols: number) => {
  const matrix = new Float64Array(rows * cols).map((_, at) => at)
  let copying = Infinity
  let inPlace = Infinity
  for (let round = 0; round < ROUNDS; round++) {
    const copy = timed(() => copyingTranspose(matrix, rows, cols))
    copying = Math.min(copying, copy.ms)
    inPlace = Math.min(
      inPlace,
      timed(() => Effect.runSync(Matrix.matrixTransposition(matrix, rows, cols))).ms,
    )
    if (!Buffer.from(matrix.buffer).equals(Buffer.from(copy.result.buffer))) {
      throw new Error(`the two transposes of ${rows} x ${cols} differ`)
    }
  }
  return {
    doubles: `${rows} x ${cols}`,
    "copying, ms": Number(copying.toFixed(1)),
    "in place, ms": Number(inPlace.toFixed(1)),
    "in place / copying": Number((inPlace / copying).toFixed(2)),
  }
}

console.log(`Best of ${ROUNDS}:`)
console.table(SHAPES.map(([rows, cols]) => measure(rows, cols)))
