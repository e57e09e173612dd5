/** The calls of HiGHS that linear and mixed integer programs share. */
import type { Highs, Model, ModelData } from "highs"
import type { StandardForm, Verdict } from "./standardForm.js"

/** Options of HiGHS, by its names for them. */
export type Options = Readonly<Record<string, string | number | boolean>>

const COMMON_OPTIONS = {
  output_flag: false,
  // By default HiGHS drops coefficients under 1e-9, refuses those over 1e15, and takes totals over 1e20 for infinite.
  small_matrix_value: 1e-12,
  large_matrix_value: 1e300,
  infinite_bound: 1e300,
}

/** A program as HiGHS takes it. */
export const modelData = ({ costs, matrix, totals }: StandardForm): ModelData => {
  const shape = { numRows: totals.length, numCols: costs.length }
  return {
    ...shape,
    colCost: costs,
    colLower: new Float64Array(costs.length),
    colUpper: new Float64Array(costs.length).fill(Infinity),
    rowLower: totals,
    rowUpper: totals,
    matrix: {
      format: "csc",
      ...shape,
      starts: matrix.starts,
      indices: matrix.rows,
      values: matrix.values.re,
    },
  }
}

const unlessRefused = <A>(highs: Highs, action: () => A): A | "failed" => {
  try {
    return action()
  } catch (thrown) {
    if (thrown instanceof highs.errors.HighsError) return "failed"
    throw thrown
  }
}

/** Gives `use` a model, and frees it afterwards. HiGHS throws if it refuses the data, which counts as "failed". */
export const withModel = <A>(
  highs: Highs,
  data: ModelData,
  options: Options,
  use: (model: Model) => A,
): A | "failed" => {
  const model = highs.createModel()
  try {
    model.options.set({ ...COMMON_OPTIONS, ...options })
    return unlessRefused(highs, () => {
      model.passModel(data)
      return use(model)
    })
  } finally {
    model.dispose()
  }
}

/** Solves a model. HiGHS throws where a method breaks down, as its interior method can on an infeasible program. */
export const run = (highs: Highs, model: Model): "optimal" | Verdict =>
  unlessRefused(highs, () => {
    model.run()
    const { optimal, infeasible, unbounded, unboundedOrInfeasible } = highs.constants.modelStatus
    const status = model.getModelStatus()
    if (status === optimal) return "optimal"
    if (status === unbounded) return "unbounded"
    return status === infeasible || status === unboundedOrInfeasible ? "infeasible" : "failed"
  })
