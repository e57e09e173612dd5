/**
 * The functions of lib-r-math.js. A bundle for the browser has an empty module in that package's place. Handing the
 * package on as one object keeps the bundler from complaining of each function that the empty module lacks.
 */
import * as functions from "lib-r-math.js"

/** The package's exports. */
export const R: typeof functions = functions
