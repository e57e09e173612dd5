/** The `lpsolve` library: linear programs, with lists of the variables that are binary or whole. */
import type { Library, LibraryFunction } from "../../machine/Library.js"
import type { Pair } from "../../tree/Tree.js"
import { ifSolverLoads, minimise, type Request } from "../glpk/programs.js"
import { refuse, repeatable } from "../numeric/steps.js"

const MALFORMED = "bad lpsolve problem specification"

const form = (parse: (argument: Pair) => Omit<Request, "method"> | null): LibraryFunction =>
  repeatable((argument) => {
    const request = argument && parse(argument)
    return request === null ? refuse(MALFORMED) : minimise({ ...request, method: "simplex" }, MALFORMED)
  })

/** The functions of the library, if the optional package highs loads. */
export const load: Library["functions"] = ifSolverLoads("lpsolve", {
  stdform: form((program) => ({ program })),
  iform: form(({ head, tail }) => ({ integers: head, program: tail })),
  bform: form(({ head, tail }) => ({ binaries: head, program: tail })),
  biform: form(({ head, tail }) => head && { binaries: head.head, integers: head.tail, program: tail }),
})
