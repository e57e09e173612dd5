/** Least squares, plain and constrained, for `gelsd`, `gglse` and `ggglm`. Matrices are given as their rows. */
import { rescaled, shiftToUnit } from "../numeric/scaling.js"
import {
  adjoint,
  concatenated,
  conjugate,
  identityLike,
  largest,
  type Matrix,
  placed,
  slice,
  transpose,
  type Vector,
  zerosLike,
} from "../numeric/vectors.js"
import { augmentedSolver } from "./pivotedQr.js"
import { dependenceOf } from "./rank.js"

/** A matrix with independent columns, whose rows may each be weighted by a power of two. */
interface Solver {
  /** The x that minimises |W (A x - b)|, where W holds the weights. */
  readonly bestFit: (b: Vector) => Vector
  /** The s with A* s = c for which |W⁻¹ s| is least. */
  readonly shortest: (c: Vector) => Vector
}

/** `exponents` put the columns on an equal footing, and `weights` are the exponents of W. */
const solverFor = (
  columns: Matrix,
  exponents: Int32Array,
  weights: Int32Array = new Int32Array(columns[0]!.re.length),
): Solver => {
  const overall = columns.reduce(
    (least, column, j) => Math.min(least, shiftToUnit(column, weights) - exponents[j]!),
    Infinity,
  )
  const shifts = exponents.map((exponent) => exponent + overall)
  const solve = augmentedSolver(columns.map((column, j) => rescaled(column, weights, shifts[j])))
  return {
    bestFit: (b) => {
      const shift = shiftToUnit(b, weights)
      return rescaled(solve(rescaled(b, weights, shift), zerosLike(b, columns.length)).x, shifts, -shift)
    },
    shortest: (c) => {
      const shift = shiftToUnit(c, shifts)
      return rescaled(solve(zerosLike(columns[0]!), rescaled(c, shifts, shift)).s, weights, -shift)
    },
  }
}

/** The shortest x with A x = b, where the rows of A are independent. */
const shortestSolution = (a: Matrix, b: Vector): Vector => {
  const unscaled = new Int32Array(a[0]!.re.length)
  return solverFor(
    a.map(conjugate),
    Int32Array.from(a, (row) => shiftToUnit(row, unscaled)),
  ).shortest(b)
}

/** The shortest x that minimises |A x - b|. */
export const leastSquares = (a: Matrix, b: Vector): Vector => {
  const columns = transpose(a)
  const { basis, dependent, weights, exponents } = dependenceOf(columns)
  if (basis.length === 0) return zerosLike(b, columns.length)
  const y = solverFor(
    basis.map((j) => columns[j]!),
    Int32Array.from(basis, (j) => exponents[j]!),
  ).bestFit(b)
  if (dependent.length === 0) return placed(y, basis)
  // With the weights of the dependent columns as W, every x with (I W) x = y fits as well as y does.
  return placed(shortestSolution(transpose([...identityLike(y), ...weights()]), y), [...basis, ...dependent])
}

/**
 * A constraint is an equation of infinite weight. This many bits are as good as infinite, since the error falls with
 * the square of the weight, and the pivoted QR factors lose nothing to it.
 */
const CONSTRAINT_BITS = 150

/**
 * The solver for the rows `heavy` above the rows `light`, where the first outweigh the second without limit. It is
 * undefined if the heavy rows are dependent, or the columns of the whole are.
 */
const constrainedSolver = (heavy: Matrix, light: Matrix): Solver | undefined => {
  const columns = transpose([...heavy, ...light])
  const { dependent, exponents } = dependenceOf(columns)
  if (dependent.length > 0 || dependenceOf(heavy).dependent.length > 0) return undefined
  const shifts = light.filter((row) => largest(row) > 0).map((row) => shiftToUnit(row, exponents))
  const ofLight = shifts.reduce((least, shift) => Math.min(least, shift), shifts[0] ?? 0)
  const weights = [
    ...heavy.map((row) => shiftToUnit(row, exponents) + CONSTRAINT_BITS),
    ...light.map(() => ofLight),
  ]
  return solverFor(columns, exponents, Int32Array.from(weights))
}

/** The x that minimises |A x - c| subject to B x = d, or undefined if B lacks full rank or x is not unique. */
export const constrained = (a: Matrix, c: Vector, b: Matrix, d: Vector): Vector | undefined =>
  constrainedSolver(b, a)?.bestFit(concatenated(d, c))

/** The x and the shortest y with A x + B y = d, or undefined if A or (A B) lacks full rank. */
export const gaussMarkov = (a: Matrix, b: Matrix, d: Vector): readonly [Vector, Vector] | undefined => {
  const m = a[0]!.re.length
  const xy = constrainedSolver(adjoint(a), adjoint(b))?.shortest(d)
  return xy && [slice(xy, 0, m), slice(xy, m)]
}
