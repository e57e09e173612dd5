/**
 * Lets a worker thread import the routines of the standard libraries. A user's routines name their module by URL, but
 * ours may be inside a bundle, so each passes `Routines.make` one of these keys as its `module`.
 */
export const standardRoutines: Readonly<Record<string, () => Promise<{ readonly open: () => unknown }>>> = {
  lapack: () => import("./lapack/routines.js"),
  fftw: () => import("./fftw/routines.js"),
  glpk: () => import("./glpk/routines.js"),
  umf: () => import("./umf/routines.js"),
  rmath: () => import("./rmath/routines.js"),
  harminv: () => import("./harminv/routines.js"),
  mpfr: () => import("./mpfr/routines.js"),
}
