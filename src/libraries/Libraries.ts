/** The standard libraries that virtual code calls. Each is loaded when a program first needs it. */
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Library from "../machine/Library.js"

/** A library whose module exports its functions. */
const onFirstUse = (
  name: string,
  load: () => Promise<{ readonly functions: Library.Functions }>,
): Library.Library =>
  Library.lazy(
    name,
    Effect.map(Effect.promise(load), ({ functions }) => functions),
  )

/** A library whose module exports an Effect that gives its functions, and that may fail, as when a package is missing. */
const loadedOnFirstUse = (
  name: string,
  load: () => Promise<{ readonly load: Library.Library["functions"] }>,
): Library.Library =>
  Library.lazy(
    name,
    Effect.flatMap(Effect.promise(load), (module) => module.load),
  )

/** Doubles: arithmetic, C's elementary functions, `strtod` and `asprintf`. */
export const math: Library.Library = onFirstUse("math", () => import("./math/library.js"))

/** C99's complex numbers. */
export const complex: Library.Library = onFirstUse("complex", () => import("./complex/library.js"))

/** Random draws, from Effect's `Random`. */
export const mtwist: Library.Library = onFirstUse("mtwist", () => import("./mtwist/library.js"))

/** Floating point of any precision. It needs the optional package gmp-wasm, and has no functions without it. */
export const mpfr: Library.Library = loadedOnFirstUse("mpfr", () => import("./mpfr/library.js"))

/** Dense linear algebra, real and complex. */
export const lapack: Library.Library = loadedOnFirstUse("lapack", () => import("./lapack/library.js"))

/** Fourier and Hartley transforms. */
export const fftw: Library.Library = loadedOnFirstUse("fftw", () => import("./fftw/library.js"))

/** Linear programs. It needs the optional package highs, and has no functions without it. */
export const glpk: Library.Library = loadedOnFirstUse("glpk", () => import("./glpk/library.js"))

/** Linear programs, with integer and binary variables too. Like {@link glpk}, it needs highs. */
export const lpsolve: Library.Library = loadedOnFirstUse("lpsolve", () => import("./lpsolve/library.js"))

/** Sparse linear systems. */
export const umf: Library.Library = loadedOnFirstUse("umf", () => import("./umf/library.js"))

/** Probability distributions and special functions. It needs the optional package lib-r-math.js. */
export const rmath: Library.Library = loadedOnFirstUse("rmath", () => import("./rmath/library.js"))

/** Bessel functions and their zeros. */
export const bes: Library.Library = {
  ...loadedOnFirstUse("bes", () => import("./bes/library.js")),
  title: "bessel",
}

/** Integrals of a function in virtual code. */
export const gslint: Library.Library = loadedOnFirstUse("gslint", () => import("./gslint/library.js"))

/** Derivatives of a function in virtual code. */
export const gsldif: Library.Library = loadedOnFirstUse("gsldif", () => import("./gsldif/library.js"))

/** Limits of series. */
export const gslevu: Library.Library = loadedOnFirstUse("gslevu", () => import("./gslevu/library.js"))

/** Roots and least squares of a system in virtual code. */
export const minpack: Library.Library = loadedOnFirstUse("minpack", () => import("./minpack/library.js"))

/** Roots of a system in virtual code, with constraints. */
export const kinsol: Library.Library = loadedOnFirstUse("kinsol", () => import("./kinsol/library.js"))

/** The decaying sinusoids that make up a signal. */
export const harminv: Library.Library = loadedOnFirstUse("harminv", () => import("./harminv/library.js"))

/**
 * Provides all the standard libraries. For only some, pass them to `Library.layer`.
 *
 * @example
 * ```ts
 * import { Code, Codec, Libraries, Typed, Version } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const vector = Codec.list(Codec.double)
 * const solve = Typed.make(Code.library("lapack", "dgesvx"), {
 *   input: Codec.pair(Codec.list(vector), vector),
 *   output: vector,
 * })
 *
 * // 2x + y = 5 and x - y = 1
 * const program = solve([[[2, 1], [1, -1]], [5, 1]])
 * Effect.runPromise(Effect.provide(program, [Version.layer, Libraries.layer])).then(console.log) // [2, 1]
 * ```
 */
export const layer: Layer.Layer<never> = Library.layer(
  math,
  complex,
  mtwist,
  mpfr,
  lapack,
  fftw,
  glpk,
  lpsolve,
  umf,
  rmath,
  bes,
  gslint,
  gsldif,
  gslevu,
  minpack,
  kinsol,
  harminv,
)
