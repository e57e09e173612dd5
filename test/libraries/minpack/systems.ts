/** Standard test problems, most of them from Moré, Garbow and Hillstrom. */
import * as Option from "effect/Option"
import { toNatural } from "../../../src/tree/Tree.js"
import { call, list, numbersOf, program, tuple } from "../numbers.js"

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
