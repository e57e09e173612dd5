/** The work of `glpk` and `lpsolve` that may run in a worker thread. The solver is HiGHS, compiled to WebAssembly. */
import type { Highs } from "highs"
import { compress, type Entries } from "../numeric/sparse.js"
import { type Method, minimiseContinuous } from "./continuous.js"
import { loadHighs } from "./loadHighs.js"
import { minimiseMixed } from "./mixedInteger.js"
import type { Verdict } from "./standardForm.js"

/** Minimise `costs · x` subject to `matrix x = totals` and x ≥ 0. */
export interface Program {
  readonly costs: Float64Array
  readonly matrix: Entries
  readonly totals: Float64Array
  /** The variables that must be whole. */
  readonly integers: Int32Array
  /** The variables that must be 0 or 1. */
  readonly binaries: Int32Array
}

/** The routines of one instance of HiGHS. */
export interface Table {
  /** An optimal point that has been checked against the constraints, or the reason why there is none. */
  readonly minimise: (program: Program, method: Method) => Float64Array | Verdict
  /** The size of the WebAssembly memory, which never shrinks. */
  readonly memoryBytes: () => number
}

const minimise = (
  highs: Highs,
  { costs, matrix, totals, integers, binaries }: Program,
  method: Method,
): Float64Array | Verdict => {
  const program = { costs, totals, matrix: compress(matrix, totals.length, costs.length) }
  if (integers.length + binaries.length === 0) return minimiseContinuous(highs, program, method)
  const isWhole = new Uint8Array(costs.length)
  const upperBounds = new Float64Array(costs.length).fill(Infinity)
  for (const column of integers) isWhole[column] = 1
  for (const column of binaries) isWhole[column] = upperBounds[column] = 1
  return minimiseMixed(highs, { ...program, isWhole, upperBounds })
}

/** Starts an instance of HiGHS, for `Routines.make` and for worker threads. */
export const open = async (): Promise<Table> => {
  const highs = await loadHighs()
  return {
    minimise: (program, method) => minimise(highs, program, method),
    memoryBytes: () => highs.memoryBytes,
  }
}
