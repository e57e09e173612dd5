/** Linear and mixed integer programs, on HiGHS compiled to WebAssembly. */
import type { Highs, ModelData } from "highs"
import { compress, type Entries } from "../numeric/sparse.js"
import { largest, realVector, unitScale } from "../numeric/vectors.js"
import { loadHighs } from "./loadHighs.js"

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

export type Method = "simplex" | "ipm"

export interface Table {
  /** An optimal vertex, or undefined if the program is infeasible or unbounded. */
  readonly minimise: (program: Program, method: Method) => Float64Array | undefined
  /** The size of the WebAssembly memory, which never shrinks. */
  readonly memoryBytes: () => number
}

/** HiGHS has absolute tolerances, and drops or refuses coefficients that are far from 1. */
const tamingScale = (size: number): number => (size < 1e-3 || size > 1e6 ? unitScale(size) : 1)

const modelOf = ({ costs, matrix, totals, integers, binaries }: Program): ModelData => {
  const [numRows, numCols] = [totals.length, costs.length]
  const { starts, rows, values } = compress(matrix, numRows, numCols)
  const rowSizes = new Float64Array(numRows)
  rows.forEach((row, k) => (rowSizes[row] = Math.max(rowSizes[row]!, Math.abs(values.re[k]!))))
  const rowScales = rowSizes.map(tamingScale)
  const costScale = tamingScale(largest(realVector(costs)))
  const scaledTotals = totals.map((total, row) => total * rowScales[row]!)
  const colUpper = new Float64Array(numCols).fill(Infinity)
  const integrality = new Int32Array(numCols)
  for (const column of integers) integrality[column] = 1
  for (const column of binaries) integrality[column] = colUpper[column] = 1
  return {
    numRows,
    numCols,
    colCost: costs.map((cost) => cost * costScale),
    colLower: new Float64Array(numCols),
    colUpper,
    rowLower: scaledTotals,
    rowUpper: scaledTotals,
    matrix: {
      format: "csc",
      numRows,
      numCols,
      starts,
      indices: rows,
      values: values.re.map((value, k) => value * rowScales[rows[k]!]!),
    },
    ...(integrality.includes(1) ? { integrality } : {}),
  }
}

/** What is this small, beside 1 and beside the largest variable, is rounding error. */
const NOISE = 1e-11

const minimise = (highs: Highs, program: Program, method: Method): Float64Array | undefined => {
  const data = modelOf(program)
  if (!(largest(realVector(Float64Array.from(data.rowLower))) < 1e300)) return undefined
  const model = highs.createModel()
  try {
    model.options.set({
      output_flag: false,
      // Naming a method would have HiGHS ignore that variables are whole.
      solver: data.integrality === undefined ? method : "choose",
      mip_rel_gap: 0,
      mip_abs_gap: 0,
      small_matrix_value: 1e-12,
      infinite_bound: 1e300,
    })
    model.passModel(data)
    model.run()
    if (model.getModelStatus() !== highs.constants.modelStatus.optimal) return undefined
    const x = Float64Array.from(model.getSolution().colValue)
    const noise = NOISE * Math.min(1, largest(realVector(x)))
    return x.map((value, column) =>
      value <= noise ? 0 : data.integrality?.[column] ? Math.round(value) : value,
    )
  } finally {
    model.dispose()
  }
}

export const open = async (): Promise<Table> => {
  const highs = await loadHighs()
  return {
    minimise: (program, method) => minimise(highs, program, method),
    memoryBytes: () => highs.memoryBytes,
  }
}
