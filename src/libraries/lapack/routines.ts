import { conjugate, type Matrix } from "../numeric/vectors.js"
import { eigensystem, standardise } from "./eigen.js"
import { cholesky, hermitianEigensystem } from "./hermitian.js"
import { constrained, gaussMarkov, leastSquares } from "./leastSquares.js"
import { solve } from "./solve.js"
import { svd } from "./svd.js"

/** The rank ends where a singular value is this much smaller than the one before. */
const RANK_GAP = 1e-8

/** An orthonormal basis of the rows, the most significant vector first. As in C, a deficient one has a spare. */
const rowBasis = (rows: Matrix): Matrix | undefined => {
  const parts = svd(rows, { left: false })
  if (parts === undefined) return undefined
  const { values, right } = parts
  let rank = 1
  while (rank < values.length && values[rank]! > RANK_GAP * values[rank - 1]!) rank++
  return right.slice(0, rank + 1).map((v) => standardise(conjugate(v)))
}

const routines = {
  solve,
  leastSquares,
  constrained,
  gaussMarkov,
  rowBasis,
  eigensystem,
  hermitianEigensystem,
  cholesky,
}

export type Table = typeof routines

export const open = (): Table => routines
