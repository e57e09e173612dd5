/** Where a worker thread finds the routines of the standard libraries, by the `module` that each gives. */
export const standardRoutines: Readonly<Record<string, () => Promise<{ readonly open: () => unknown }>>> = {
  lapack: () => import("./lapack/routines.js"),
  fftw: () => import("./fftw/routines.js"),
  glpk: () => import("./glpk/routines.js"),
  umf: () => import("./umf/routines.js"),
  rmath: () => import("./rmath/routines.js"),
  harminv: () => import("./harminv/routines.js"),
  mpfr: () => import("./mpfr/routines.js"),
}
