/** The integral over one interval by fixed rules, with an estimate of its error. */
import type { Sampling } from "../numeric/sampling.js"
import { RULES } from "./rules.js"

/** An integral, and a bound on its absolute error. */
export interface Estimate {
  readonly value: number
  readonly error: number
  /** The integral of the function's absolute value. */
  readonly mass: number
}

/** The share of the mass that rounding leaves uncertain. No tolerance can be tighter. */
export const ROUNDING: number = 50 * Number.EPSILON

/**
 * The absolute error that a relative tolerance allows. It is never below rounding, so that an integral of zero can
 * succeed.
 */
export const allowance = ({ value, mass }: Estimate, tolerance: number): number =>
  Math.max(tolerance * Math.abs(value), 2 * ROUNDING * mass)

const HALF_NODES = RULES.flatMap(({ nodes }) => nodes)

/** Extends the items for the nodes that are not negative to the negative ones too. */
const mirrored = (items: ReadonlyArray<number>, sign: 1 | -1): Float64Array =>
  Float64Array.from(items.flatMap((item, k) => (HALF_NODES[k] === 0 ? [item] : [item, sign * item])))

const NODES = mirrored(HALF_NODES, -1)
const WEIGHTS = RULES.map(({ weights }) => mirrored(weights, 1))

/** The index in `RULES` of the rule of 21 points. */
export const KRONROD = 1

/** The points of a rule in an interval. Those that it shares with the rule before come first. */
export const pointsOf = (rule: number, from: number, to: number): Float64Array =>
  NODES.slice(0, WEIGHTS[rule]!.length).map((node) => from / 2 + to / 2 + (to / 2 - from / 2) * node)

/**
 * A rule's result, from the values at its points. The error is QUADPACK's: the difference from the rule before, scaled
 * down where that is small beside the function's variation. It is infinite if a value is not finite.
 */
export const estimate = (rule: number, values: Float64Array, from: number, to: number): Estimate => {
  const radius = to / 2 - from / 2
  const sum = (which: number, f: (value: number) => number): number =>
    WEIGHTS[which]!.reduce((total, weight, k) => total + weight * f(values[k]!), 0)
  const fine = sum(rule, (value) => value)
  const difference = Math.abs(fine - sum(rule - 1, (value) => value))
  const variation = sum(rule, (value) => Math.abs(value - fine / 2))
  const mass = sum(rule, Math.abs)
  const error = variation === 0 ? 0 : variation * Math.min(1, ((200 * difference) / variation) ** 1.5)
  if (!Number.isFinite(mass * radius)) return { value: 0, error: Infinity, mass: 0 }
  return {
    value: fine * radius,
    error: Math.max(error, ROUNDING * mass) * Math.abs(radius),
    mass: mass * Math.abs(radius),
  }
}

/** Why an estimate may fall short of the tolerance. */
export type Obstacle = "rules" | "roundoff" | "singularity" | "divergence" | "effort"

/** A method's best estimate, and what is to blame if that is not accurate enough. */
export interface Result extends Estimate {
  readonly obstacle: Obstacle
}

/** Tries ever finer rules on the whole interval, as QUADPACK's QNG does. */
export function* nonAdaptive(from: number, to: number, tolerance: number): Sampling<Result> {
  const values = new Float64Array(NODES.length)
  for (let rule = KRONROD, known = 0; ; known = WEIGHTS[rule++]!.length) {
    values.set(yield pointsOf(rule, from, to).subarray(known), known)
    const result = estimate(rule, values, from, to)
    if (result.error <= allowance(result, tolerance) || rule === RULES.length - 1)
      return { ...result, obstacle: "rules" }
  }
}
