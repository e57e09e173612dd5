import { compress, type Compressed, type Entries } from "../numeric/sparse.js"
import {
  addMultiple,
  at,
  copy,
  put,
  real,
  scaled,
  tabulate,
  unitScale,
  type Vector,
} from "../numeric/vectors.js"
import { columnOrder } from "./ordering.js"
import { DIAGONAL_SHARE, factor, sizeAt, subtractColumn } from "./factors.js"

/** Scales each row in place so that its largest entry is near 1, and gives the factors. */
const scaleRows = ({ rows, values }: Compressed, n: number): Float64Array => {
  const sizes = new Float64Array(n)
  rows.forEach((row, k) => (sizes[row] = Math.max(sizes[row]!, sizeAt(values, k))))
  const factors = sizes.map(unitScale)
  rows.forEach((row, k) => put(values, k, scaled(at(values, k), factors[row]!)))
  return factors
}

const hasStrongDiagonal = ({ starts, rows, values }: Compressed, n: number): boolean => {
  let strong = 0
  for (let column = 0; column < n; column++)
    for (let k = starts[column]!; k < starts[column + 1]!; k++)
      if (rows[k] === column && sizeAt(values, k) >= DIAGONAL_SHARE) strong++
  return strong >= 0.9 * n
}

const REFINEMENTS = 2

/** The x with A x = b. How much the factors fill in is known only as they are made, so the limit is checked here. */
const solve = (entries: Entries, b: Vector, mostBytes: number): Vector | "singular" | "too large" => {
  const [n, isComplex] = [b.re.length, b.im !== undefined]
  const a = compress(entries, n, n)
  const rowScales = scaleRows(a, n)
  const solver = factor(a, columnOrder(a, hasStrongDiagonal(a, n)), mostBytes / (isComplex ? 20 : 12))
  if (typeof solver === "string") return solver
  const target = tabulate(n, isComplex, (row) => scaled(at(b, row), rowScales[row]!))
  const x = solver(target)
  // Pivots are chosen for sparsity as well as size, and refinement wins back the digits which that costs.
  for (let round = 0; round < REFINEMENTS; round++) {
    const residual = copy(target)
    for (let column = 0; column < n; column++) subtractColumn(residual, at(x, column), a, column)
    addMultiple(x, real(1), solver(residual))
  }
  return x
}

export const open = (): { readonly solve: typeof solve } => ({ solve })
