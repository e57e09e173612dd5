/** A system of equations, as the methods that solve it see it. */
import { dot, norm, realVector } from "../numeric/vectors.js"

/** Yields undefined where it may be paused, and passes on whatever the system yields to get its values. */
export type Search<A, Request> = Generator<Request | undefined, A, void>

/** A point and the residuals there. */
export interface Point {
  readonly x: Float64Array
  readonly f: Float64Array
}

export interface System<Request> {
  /** The outputs that are wanted. */
  readonly targets: Float64Array
  /** The outputs less the targets. */
  readonly residuals: (x: Float64Array) => Search<Float64Array, Request>
  /** The columns of the Jacobian. */
  readonly jacobian: (point: Point) => Search<ReadonlyArray<Float64Array>, Request>
  /** False if the Jacobian comes from differences. */
  readonly hasDerivatives: boolean
}

export const lengthOf = (x: Float64Array): number => norm(realVector(x))

export const inner = (x: Float64Array, y: Float64Array): number => dot(realVector(x), realVector(y)).re

/** x + t y. */
export const along = (x: Float64Array, t: number, y: Float64Array): Float64Array =>
  x.map((value, i) => value + t * y[i]!)

export const product = (columns: ReadonlyArray<Float64Array>, x: Float64Array): Float64Array => {
  const sum = new Float64Array(columns[0]!.length)
  columns.forEach((column, j) => {
    for (let i = 0; i < sum.length; i++) sum[i]! += x[j]! * column[i]!
  })
  return sum
}

export const RELATIVE_STEP: number = Math.sqrt(Number.EPSILON)

/** The Jacobian by forward differences, or by backward ones at the edge of the function's domain. */
export function* differences<Request>(
  residuals: System<Request>["residuals"],
  { x, f }: Point,
  start: Float64Array,
): Search<ReadonlyArray<Float64Array>, Request> {
  function* slopes(j: number, step: number): Search<Float64Array, Request> {
    const moved = x.with(j, x[j]! + step)
    return (yield* residuals(moved)).map((value, i) => (value - f[i]!) / (moved[j]! - x[j]!))
  }
  const columns: Array<Float64Array> = []
  for (let j = 0; j < x.length; j++) {
    // The start hints at the unknown's scale, which its value does not while it passes zero.
    const size = Math.max(Math.abs(x[j]!), Math.min(1, Math.abs(start[j]!)) / 100) || 1
    let column = yield* slopes(j, RELATIVE_STEP * size)
    if (size < 1 && lengthOf(column) === 0) column = yield* slopes(j, RELATIVE_STEP)
    columns.push(Number.isFinite(lengthOf(column)) ? column : yield* slopes(j, -RELATIVE_STEP * size))
  }
  return columns
}

/** Whether each residual is as small as a change in the last digits of the unknowns or the target could make it. */
export const isRoot = (
  { x, f }: Point,
  jacobian: ReadonlyArray<Float64Array>,
  targets: Float64Array,
  firstNorm: number,
): boolean =>
  f.every((residual, i) => {
    const terms = jacobian.reduce(
      (sum, column, j) => sum + Math.abs(column[i]!) * (Math.abs(x[j]!) + 1e-6),
      0,
    )
    const scale = Math.abs(targets[i]!) + (Number.isFinite(terms) ? terms : 0)
    return Math.abs(residual) <= Math.max(1e-8 * scale, 1e-14 * Math.min(1, firstNorm))
  })
