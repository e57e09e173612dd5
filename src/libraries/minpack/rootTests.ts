/**
 * Decides whether the point at which a search stopped is a root.
 *
 * A residual is rarely exactly zero, and no fixed tolerance suits all units. So a residual counts as zero only on the
 * evidence of the function itself: either rounding the unknowns would change it by as much, or it changes sign nearby.
 */
import type { Steps } from "../numeric/steps.js"
import { multiple } from "./arrays.js"
import type { Model } from "./model.js"
import { type Point, pointAt, type System } from "./system.js"

/** Relative changes to the unknowns: one in their last three digits, and one far beyond rounding. */
const FINE = 1e-13
const COARSE = 1e-3

/** A residual is small if it is under this share of what a coarse change does to it. */
const SMALL = 1e-3

const PROBES = 4

/** A number between -1 and 1 that has no pattern from one unknown or probe to the next. Probes come in opposite pairs. */
const jitter = (probe: number, j: number): number => {
  const wave = Math.sin((j + 1) * (j + 2 + (probe >> 1)) * 12.9898)
  return (probe % 2 === 0 ? 1 : -1) * Math.sign(wave) * (0.25 + 0.75 * Math.abs(wave))
}

/** The most that each output changes when the unknowns change by up to this share. It ignores values that are not finite. */
function* responses(system: System, point: Point, share: number): Steps<Float64Array> {
  const most = new Float64Array(point.outputs.length)
  for (let probe = 0; probe < PROBES; probe++) {
    const outputs = yield* system.outputs(point.x.map((value, j) => value * (1 + share * jitter(probe, j))))
    outputs.forEach((value, i) => {
      if (Number.isFinite(value)) most[i] = Math.max(most[i]!, Math.abs(value - point.outputs[i]!))
    })
  }
  return most
}

/** The indices of the equations whose residuals are more than rounding can account for. */
function* unmetEquations(system: System, point: Point): Steps<ReadonlyArray<number>> {
  const excess = point.residuals.map(
    (residual, i) => Math.abs(residual) - 4 * Number.EPSILON * Math.abs(system.targets[i]!),
  )
  const unmet = Array.from(excess.keys()).filter((i) => !(excess[i]! <= 0))
  if (unmet.length === 0) return unmet
  const fine = yield* responses(system, point, FINE)
  if (unmet.every((i) => !(excess[i]! <= fine[i]!))) return unmet
  // At a jump a fine change has a large effect too, but a coarse one has hardly more.
  const coarse = yield* responses(system, point, COARSE)
  return unmet.filter((i) => !(excess[i]! <= Math.min(fine[i]!, SMALL * coarse[i]!)))
}

/** Whether rounding can account for every residual. This takes a few evaluations, and no Jacobian. */
export function* isRootToRounding(system: System, point: Point): Steps<boolean> {
  return (yield* unmetEquations(system, point)).length === 0
}

/**
 * Whether the point is a root of a function that may be noisier than its slopes suggest, because terms cancel within
 * it or because it is itself an approximation. Each unmet equation must be small, or have all but vanished since
 * `start`. It must also pass through zero at the predicted rate along an extension of Newton's step.
 */
export function* isRootToNoise(system: System, point: Point, model: Model, start: Point): Steps<boolean> {
  let unmet = yield* unmetEquations(system, point)
  const coarse = yield* responses(system, point, COARSE)
  const isSmall = (i: number): boolean =>
    Math.abs(point.residuals[i]!) <= Math.max(SMALL * coarse[i]!, 1e-12 * Math.abs(start.residuals[i]!))
  if (!unmet.every(isSmall)) return false
  const newton = model.newtonStep(model.residualsAt(point))
  for (let extension = 10; extension <= 1e7 && unmet.length > 0; extension *= 100) {
    const { residuals } = yield* model.pointAfter(system, point, multiple(extension, newton))
    unmet = unmet.filter((i) => !(Math.abs(residuals[i]! / point.residuals[i]! / (1 - extension) - 1) < 0.5))
  }
  return unmet.length === 0
}

/**
 * A search approaches an unknown of zero without reaching it, and only slowly if the root is multiple. This gives the
 * root, if there is one, at which the unknowns that have all but vanished beside their `extents` are zero.
 */
export function* rootWithZeros(
  system: System,
  point: Point,
  extents: Float64Array,
): Steps<Point | undefined> {
  const x = point.x.map((value, j) => (Math.abs(value) < 1e-7 * extents[j]! ? 0 : value))
  if (x.every((value, j) => value === point.x[j])) return undefined
  const rounded = yield* pointAt(system, x)
  return (yield* isRootToRounding(system, rounded)) ? rounded : undefined
}
