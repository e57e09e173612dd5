/** The `glpk` library: linear programs. */
import type { Library, LibraryFunction } from "../../machine/Library.js"
import { repeatable } from "../numeric/steps.js"
import { ifSolverLoads, minimise } from "./programs.js"
import type { Method } from "./routines.js"

const by = (method: Method): LibraryFunction =>
  repeatable((program) => minimise({ program, method }, "bad glpk problem specification"))

export const load: Library["functions"] = ifSolverLoads("glpk", {
  interior: by("ipm"),
  simplex: by("simplex"),
})
