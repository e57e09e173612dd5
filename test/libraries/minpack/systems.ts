/** Standard test problems, most of them from Moré, Garbow and Hillstrom, and ways to hand them to the solvers. */
import * as Option from "effect/Option"
import { bicgstab, gmres, tfqmr } from "../../../src/libraries/kinsol/krylov.js"
import { newtonRoot } from "../../../src/libraries/kinsol/newton.js"
import { findFit } from "../../../src/libraries/minpack/fits.js"
import { findRoot } from "../../../src/libraries/minpack/roots.js"
import { pointAt, type System } from "../../../src/libraries/minpack/system.js"
import { toNatural } from "../../../src/tree/Tree.js"
import { call, list, numbersOf, program, tuple } from "../numbers.js"
import { finished } from "../sampled.js"

export type Equations = (x: ReadonlyArray<number>) => Array<number>

export const roots: ReadonlyArray<readonly [string, Equations, ReadonlyArray<number>]> = [
  ["Rosenbrock's valley", ([x, y]) => [10 * (y! - x! ** 2), 1 - x!], [-120, 100]],
  [
    "Powell's singular function",
    ([a, b, c, d]) => [a! + 10 * b!, c! - d!, (b! - 2 * c!) ** 2, (a! - d!) ** 2],
    [3, -1, 0, 1],
  ],
  [
    "Powell's badly scaled function",
    ([x, y]) => [1e4 * x! * y! - 1, Math.exp(-x!) + Math.exp(-y!) - 1.0001],
    [0, 1],
  ],
  [
    "the helical valley",
    ([x, y, z]) => [
      10 * (z! - (5 * Math.atan(y! / x!)) / Math.PI - (x! < 0 ? 5 : 0)),
      10 * (Math.hypot(x!, y!) - 1),
      z!,
    ],
    [-1, 0, 0],
  ],
  [
    "Broyden's tridiagonal function",
    (x) => x.map((v, i) => (3 - 2 * v) * v - (x[i - 1] ?? 0) - 2 * (x[i + 1] ?? 0) + 1),
    list(25, () => -1),
  ],
  ["an arctangent, from afar", ([x]) => [Math.atan(x!)], [50]],
  ["a logarithm that a full step would leave", ([x]) => [Math.log(x!) + 5], [10]],
  ["a root far from a tiny start", ([x]) => [x! - 1000], [1e-30]],
  ["a sphere cut by a plane", ([x, y, z]) => [Math.hypot(x!, y!, z!) - 2, x! + y! + z! - 1], [1, 2, 4]],
]

/** By central differences of the fourth order. */
export const jacobianOf = (f: Equations, x: ReadonlyArray<number>): Array<Array<number>> => {
  const columns = x.map((value, j) => {
    const step = 1e-4 * Math.max(Math.abs(value), 1e-2)
    const [a, b, c, d] = [-2, -1, 1, 2].map((k) => f(x.with(j, value + k * step)))
    return a!.map((_, i) => (8 * (c![i]! - b![i]!) - (d![i]! - a![i]!)) / (12 * step))
  })
  return columns[0]!.map((_, i) => columns.map((column) => column[i]!))
}

/** Asks a function of `minpack` or `kinsol` for outputs of zero, with the kind of Jacobian that its name needs. */
export const solve = async (
  name: string,
  f: Equations,
  start: ReadonlyArray<number>,
): Promise<Array<number>> => {
  const outputs = program((x) => f(numbersOf(x)))
  const jacobian = /lmstr|j_(?!dense)/.test(name)
    ? program(
        (pair) => jacobianOf(f, numbersOf(pair!.tail))[Number(Option.getOrThrow(toNatural(pair!.head)))]!,
      )
    : program((x) => jacobianOf(f, numbersOf(x)))
  const functions = /hybrd|lmdif|d_/.test(name) ? outputs : tuple(outputs, jacobian)
  return numbersOf(
    await call(
      name,
      tuple(
        functions,
        start,
        f(start).map(() => 0),
      ),
    ),
  )
}

export interface Problem {
  readonly f: Equations
  readonly start: ReadonlyArray<number>
  /** Zeros, if there are none. */
  readonly targets?: ReadonlyArray<number>
  /** The rows of the Jacobian, for the solvers that take one. */
  readonly jacobian?: (x: ReadonlyArray<number>) => Array<Array<number>>
}

const LINEAR = { dense: "dense", gmres, bicgs: bicgstab, tfqmr } as const

/** Runs the method behind a function's name, without the machine. The result is empty if it finds nothing. */
export const search = (name: string, { f, start, targets, jacobian }: Problem): Array<number> => {
  const system: System = {
    targets: Float64Array.from(targets ?? f(start).map(() => 0)),
    floor: name.startsWith("c") ? 0 : -Infinity,
    *outputs(x) {
      yield
      return Float64Array.from(f(Array.from(x)))
    },
    jacobian: /hybrd|lmdif|d_/.test(name)
      ? undefined
      : function* (x) {
          yield
          const rows = jacobian?.(Array.from(x)) ?? jacobianOf(f, Array.from(x))
          return start.map((_, j) => Float64Array.from(rows, (row) => row[j]!))
        },
  }
  const first = finished(pointAt(system, Float64Array.from(start)))
  const linear = LINEAR[name.slice(3) as keyof typeof LINEAR]
  const method = name.startsWith("lm") ? findFit : findRoot
  return Array.from(finished(linear ? newtonRoot(system, first, linear) : method(system, first))?.x ?? [])
}

/** The same problem with each unknown multiplied by its unit, and each output by its weight. */
export const rescaled = (
  { f, start, targets }: Problem,
  units: ReadonlyArray<number>,
  weights: ReadonlyArray<number>,
): Problem => {
  const original = (x: ReadonlyArray<number>) => x.map((value, j) => value / units[j]!)
  return {
    f: (x) => f(original(x)).map((value, i) => value * weights[i]!),
    start: start.map((value, j) => value * units[j]!),
    targets: weights.map((weight, i) => weight * (targets?.[i] ?? 0)),
    jacobian: (x) =>
      jacobianOf(f, original(x)).map((row, i) => row.map((slope, j) => (slope * weights[i]!) / units[j]!)),
  }
}
