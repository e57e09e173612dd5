/** R's functions, with the operands that its C library takes. A draw is given uniform numbers to make it from. */
import { compiled } from "cephes"
import { R } from "./rPackage.js"
import { besselI, besselJ, besselK, besselY, scaledBesselI, scaledBesselK } from "../bes/functions.js"
import { dnorm, dpois, pchisq, plnorm, pnorm, punif } from "./corrections.js"
import { logGamma, polygamma } from "./gamma.js"
import { dnchisq, pnchisq, qnchisq } from "./noncentral.js"
import { qchisq, qnorm, qpois } from "./quantiles.js"
import { pt, qt } from "./student.js"

/** Takes the real operands, then the truth values. */
type Routine = (x: number, y: number, z: number, first: boolean, second: boolean) => number

/** Takes the parameters, then two uniform draws. */
type Draw = (a: number, b: number, u: number, v: number) => number

const functions = {
  gammafn: (x) => R.gamma(x),
  lgammafn: (x) => logGamma(x),
  digamma: (x) => polygamma(0, x),
  trigamma: (x) => polygamma(1, x),
  tetragamma: (x) => polygamma(2, x),
  pentagamma: (x) => polygamma(3, x),
  beta: (a, b) => R.beta(a, b),
  lbeta: (a, b) => R.lbeta(a, b),
  bessel_j: (x, nu) => besselJ(nu, x),
  bessel_y: (x, nu) => besselY(nu, x),
  bessel_i: (x, nu, scaling) => (Math.trunc(scaling) === 2 ? scaledBesselI : besselI)(nu, x),
  bessel_k: (x, nu, scaling) => (Math.trunc(scaling) === 2 ? scaledBesselK : besselK)(nu, x),
  dt: (x, n, _, log) => R.dt(x, n, undefined, log),
  pt: (x, n, _, lower, log) => pt(x, n, lower, log),
  qt: (p, n, _, lower, log) => qt(p, n, lower, log),
  dexp: (x, scale, _, log) => (scale > 0 ? R.dexp(x, 1 / scale, log) : NaN),
  pexp: (x, scale, _, lower, log) => R.pexp(x, 1 / scale, lower, log),
  qexp: (p, scale, _, lower, log) => R.qexp(p, 1 / scale, lower, log),
  dchisq: (x, df, _, log) => R.dchisq(x, df, undefined, log),
  pchisq: (x, df, _, lower, log) => pchisq(x, df, lower, log),
  qchisq: (p, df, _, lower, log) => qchisq(p, df, lower, log),
  dpois: (x, mean, _, log) => dpois(x, mean, log),
  ppois: (x, mean, _, lower, log) => R.ppois(x, mean, lower, log),
  qpois: (p, mean, _, lower, log) => qpois(p, mean, lower, log),
  dnorm,
  pnorm,
  qnorm,
  dlnorm: R.dlnorm,
  plnorm,
  qlnorm: (...operands) => Math.exp(qnorm(...operands)),
  dunif: R.dunif,
  punif,
  qunif: R.qunif,
  dnchisq,
  pnchisq,
  qnchisq,
} satisfies Record<string, Routine>

/** Each draw is the quantile of a uniform number, so that the package's own generator is never used. */
const draws = {
  rt: (n, _, u) => qt(u, n, true, false),
  rexp: (scale, _, u) => (scale >= 0 && scale < Infinity ? -scale * Math.log(u) : NaN),
  rchisq: (df, _, u) => (df < Infinity ? qchisq(u, df, true, false) : NaN),
  rpois: (mean, _, u) => qpois(u, mean, true, false),
  rnorm: (mean, deviation, u) => R.qnorm(u, mean, deviation),
  rlnorm: (mean, deviation, u) => R.qlnorm(u, mean, deviation),
  runif: (low, high, u) => (Number.isFinite(low + high) ? R.qunif(u, low, high) : NaN),
  rnchisq: (df, lambda, u, v) =>
    df >= 0 && df < Infinity ? qchisq(u, df + 2 * qpois(v, lambda / 2, true, false), true, false) : NaN,
} satisfies Record<string, Draw>

/** The name of a function whose result depends on its operands alone. */
export type FunctionName = keyof typeof functions
/** The name of a random draw. */
export type DrawName = keyof typeof draws

/** The routines, in a form whose calls can cross to another thread. */
export interface Table {
  readonly evaluate: (name: FunctionName, ...operands: Parameters<Routine>) => number
  readonly draw: (name: DrawName, ...operands: Parameters<Draw>) => number
}

/** For some infinite operands the package throws, where R gives NaN. */
const orNaN = (compute: () => number): number => {
  try {
    return compute()
  } catch {
    return NaN
  }
}

/** Loads the packages, and gives the routines. */
export const open = async (): Promise<Table> => {
  // A bundler for the browser leaves the package empty.
  if (typeof R.gamma !== "function") throw new Error("lib-r-math.js is missing")
  await compiled
  return {
    evaluate: (name, ...operands) => orNaN(() => (functions[name] as Routine)(...operands)),
    draw: (name, ...operands) => orNaN(() => (draws[name] as Draw)(...operands)),
  }
}
