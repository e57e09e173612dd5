/** The methods of the `lapack` library. They take and give plain arrays, so they can run in a worker thread. */
import { cholesky } from "./cholesky.js"
import { eigensystem } from "./eigen.js"
import { hermitianEigensystem } from "./hermitian.js"
import { constrained, gaussMarkov, leastSquares } from "./leastSquares.js"
import { rowBasis } from "./rowBasis.js"
import { solve } from "./solve.js"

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

/** The methods by name. */
export type Table = typeof routines

/** Gives the routines to `Routines.make` and to worker threads. */
export const open = (): Table => routines
