/** Linear programs in which no variable has to be whole. */
import type { Highs } from "highs"
import { rescaled, type Scaling, shiftToUnit } from "../numeric/scaling.js"
import { isFiniteVector, realVector } from "../numeric/vectors.js"
import type { Options } from "./highsModel.js"
import { geometricScaling, noScaling, rescaledProgram } from "./programScaling.js"
import { costSizes, refinedOptimum } from "./refinement.js"
import type { StandardForm, Verdict } from "./standardForm.js"
import { hasFallingRay, infeasibility } from "./verdicts.js"

/** The simplex method, or the interior point method followed by a move to a vertex. */
export type Method = "simplex" | "ipm"

/** The interior method takes a few dozen iterations when it works, and is stopped when it does not. */
const optionsOf = (method: Method): Options => ({ solver: method, ipm_iteration_limit: 300 })

/**
 * An optimal vertex. HiGHS can break down, or wrongly find a program infeasible or unbounded. So its verdict is checked
 * by solving a related program that always has an answer. Unless that settles it, the program is tried in other ways.
 */
export const minimiseContinuous = (
  highs: Highs,
  program: StandardForm,
  method: Method,
): Float64Array | Verdict => {
  if (program.costs.length === 0)
    return program.totals.every((total) => total === 0) ? program.costs : "infeasible"
  const geometric = geometricScaling(program)
  const scaled = rescaledProgram(program, geometric)
  const attempt = (options: Options, change: Scaling = noScaling(program)): Float64Array | Verdict => {
    // Costs are always judged as in the geometric scaling, since only there do the sizes of variables compare.
    const shift = shiftToUnit(realVector(scaled.costs), change.columns)
    const sizes = rescaled(realVector(costSizes(scaled.costs)), change.columns, shift).re
    const found = refinedOptimum(highs, rescaledProgram(scaled, change), options, sizes)
    if (typeof found === "string") return found
    const x = rescaled(rescaled(realVector(found), change.columns), geometric.columns)
    return isFiniteVector(x) ? x.re : "failed"
  }
  const first = attempt(optionsOf(method))
  if (typeof first !== "string") return first
  if (first === "unbounded" && hasFallingRay(highs, scaled)) return first
  const evidence = infeasibility(highs, scaled)
  if (evidence === "clear") return "infeasible"
  if (first !== "unbounded" && evidence !== "slight" && hasFallingRay(highs, scaled)) return "unbounded"
  const undo = (exponents: Int32Array): Int32Array => exponents.map((bits) => -bits)
  const otherWays: ReadonlyArray<Parameters<typeof attempt>> = [
    [{ ...optionsOf("simplex"), presolve: "off" }],
    [optionsOf("simplex"), { rows: undo(geometric.rows), columns: undo(geometric.columns) }],
    [optionsOf(method === "ipm" ? "simplex" : "ipm")],
  ]
  for (const way of otherWays) {
    const found = attempt(...way)
    if (typeof found !== "string") return found
  }
  return evidence === "slight" ? "infeasible" : "failed"
}
