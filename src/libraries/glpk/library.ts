/** The `glpk` library: linear programs. */
import type { Library, LibraryFunction } from "../../machine/Library.js"
import { repeatable } from "../numeric/steps.js"
import { ifSolverLoads, minimise } from "./programs.js"
import type { Method } from "./continuous.js"

const by = (method: Method): LibraryFunction =>
  repeatable((program) => minimise({ program, method }, "bad glpk problem specification"))

/** The functions of the library, if the optional package highs loads. */
export const load: Library["functions"] = ifSolverLoads("glpk", {
  interior: by("ipm"),
  simplex: by("simplex"),
})
