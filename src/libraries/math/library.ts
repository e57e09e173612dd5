/**
 * The `math` library: C's operations on doubles. Each is given twice, as a function on trees that handles every case
 * and as a kernel that handles ordinary numbers. NaNs take care, because programs can see their bits.
 */
import * as Either from "effect/Either"
import type { Tree } from "../../tree/Tree.js"
import { type Arithmetic, builtIn, type Kernel } from "../../machine/library/builtIn.js"
import { type Functions, type LibraryFunction, pure } from "../../machine/Library.js"
import {
  badValue,
  doubleOf,
  listOfDouble,
  listOfText,
  negativeNaN,
  type Outcome,
  positiveNaN,
  raise,
  textOf,
  truth,
  withDouble,
  withDoubles,
} from "../values.js"
import { asprintf } from "./asprintf.js"
import { exp, log, pow } from "./exponential.js"
import { acosh, asinh, atanh, cosh, sinh, tanh } from "./hyperbolic.js"
import { isInfinite, isNormal, nextafter, remainder, round, SMALLEST_NORMAL } from "./ieee.js"
import { onDoubles } from "./kernel.js"
import { cbrt, hypot } from "./roots.js"
import { strtod } from "./strtod.js"
import { acos, asin, atan, atan2, cos, sin, tan } from "./trigonometric.js"

const double = (x: number): Outcome => Either.right(listOfDouble(x))

/** A function that has no kernel, but whose result depends only on its argument. */
const repeatable = (call: (argument: Tree) => Outcome): LibraryFunction =>
  builtIn(pure(call), { isRepeatable: true })

/** A function with a kernel, by which the machine does the ordinary cases without making trees. */
const withKernel = (
  arity: Kernel["arity"],
  arithmetic: Arithmetic,
  call: (argument: Tree) => Outcome,
): LibraryFunction => builtIn(pure(call), { isRepeatable: true, kernel: onDoubles(arity, arithmetic) })

/**
 * A function of one double. A NaN is passed on, made quiet by `x + x`, and an operand outside the domain gives
 * `outsideDomain`.
 */
const unary = (f: (x: number) => number, outsideDomain: Outcome = negativeNaN): LibraryFunction =>
  withKernel(
    1,
    { gives: "double", compute: f },
    withDouble((x) => {
      if (Number.isNaN(x)) return double(x + x)
      const result = f(x)
      return Number.isNaN(result) ? outsideDomain : double(result)
    }),
  )

/** The result of a function of two doubles. If it is a NaN, it is the first operand that is one, or else x86's own. */
const binaryResult = (result: number, x: number, y: number): Outcome => {
  if (!Number.isNaN(result)) return double(result)
  return Number.isNaN(x) ? double(x + x) : Number.isNaN(y) ? double(y + y) : negativeNaN
}

const binary = (f: (x: number, y: number) => number): LibraryFunction =>
  withKernel(
    2,
    { gives: "double", compute: f },
    withDoubles((x, y) => binaryResult(f(x, y), x, y)),
  )

const predicate = (holds: (x: number) => boolean): LibraryFunction =>
  withKernel(
    1,
    { gives: "truth", compute: holds },
    withDouble((x) => truth(holds(x))),
  )

const formatted = (argument: Tree): Outcome => {
  if (argument === null) return raise("empty pair")
  const value = doubleOf(argument.tail)
  if (value === undefined) return badValue(argument.tail)
  return textOf(argument.head).pipe(
    Either.flatMap((format) => asprintf(format, value)),
    Either.map(listOfText),
  )
}

const byName = {
  islessequal: withKernel(
    2,
    { gives: "truth", compute: (x, y) => x <= y },
    withDoubles((x, y) => truth(x <= y)),
  ),
  isnan: predicate(Number.isNaN),
  isinfinite: predicate(isInfinite),
  iszero: predicate((x) => x === 0),
  isubnormal: predicate((x) => x !== 0 && Math.abs(x) < SMALLEST_NORMAL),
  isnormal: predicate(isNormal),
  strtod: repeatable((argument) => Either.map(textOf(argument), (text) => listOfDouble(strtod(text)))),
  asprintf: repeatable(formatted),
  sin: unary(sin),
  cos: unary(cos),
  tan: unary(tan),
  exp: unary(exp),
  log: unary(log),
  sqrt: unary(Math.sqrt),
  cbrt: unary(cbrt),
  asin: unary(asin, positiveNaN),
  acos: unary(acos, positiveNaN),
  atan: unary(atan),
  expm1: unary(Math.expm1),
  log1p: unary(Math.log1p),
  sinh: unary(sinh),
  cosh: unary(cosh),
  tanh: unary(tanh),
  fabs: withKernel(
    1,
    { gives: "double", compute: Math.abs },
    withDouble((x) => double(Math.abs(x))),
  ),
  asinh: unary(asinh),
  acosh: unary(acosh),
  atanh: unary(atanh),
  ceil: unary(Math.ceil),
  trunc: unary(Math.trunc),
  round: unary(round),
  floor: unary(Math.floor),
  add: binary((x, y) => x + y),
  pow: binary(pow),
  hypot: binary(hypot),
  atan2: binary(atan2),
  mul: binary((x, y) => x * y),
  div: binary((x, y) => x / y),
  remainder: binary(remainder),
  nextafter: binary(nextafter),
  sub: binary((x, y) => x - y),
  vid: binary((x, y) => y / x),
  bus: binary((x, y) => y - x),
}

/** The functions of `math` in the C avram's order, which programs can see through `have`. It lists `ceil` twice. */
export const functions: Functions = Object.entries(byName).flatMap((entry) =>
  entry[0] === "floor" ? [entry, ["ceil", byName.ceil] as const] : [entry],
)
