/** The `complex` library. A complex number is the sixteen bytes of two doubles, the real part first. */
import * as Either from "effect/Either"
import { readDouble, writeDouble } from "../../machine/heap/doubles.js"
import { type Functions, type LibraryFunction, pure } from "../../machine/Library.js"
import { builtIn, type Kernel, UNUSUAL } from "../../machine/library/builtIn.js"
import type { Tree } from "../../tree/Tree.js"
import { readComplex, writeComplex } from "../inHeap.js"
import { hypot } from "../math/roots.js"
import { atan2 } from "../math/trigonometric.js"
import { badValue, complexOf, listOfDouble, type Outcome, raise, withDoubles } from "../values.js"
import {
  add,
  type Complex,
  circular,
  complex,
  conjugate,
  divide,
  hasNaN,
  multiply,
  sqrt,
  subtract,
} from "./arithmetic.js"
import { cosh, exp, log, pow, sinh, tanh } from "./exponential.js"
import { acos, acosh, asinh, atanh } from "./inverse.js"

const result = ({ re, im }: Complex): Outcome => Either.right(listOfDouble(re, listOfDouble(im)))

type Compute = (z: Complex, w: Complex) => Complex | number

/**
 * A library function together with its kernel, the fast path that reads and writes the machine's heap directly. The
 * kernel declines any NaN, so that a NaN has the same bits whichever path is taken.
 */
const withKernel = (
  arity: Kernel["arity"],
  compute: Compute,
  call: (argument: Tree) => Outcome,
  read: typeof readComplex = readComplex,
): LibraryFunction => {
  const apply: Kernel["apply"] = ({ heap }, first, second) => {
    const z = read(heap.cells, first)
    const w = second === first ? z : read(heap.cells, second)
    if (hasNaN(z) || hasNaN(w) || heap.top > heap.end) return UNUSUAL
    const value = compute(z, w)
    if (typeof value === "number") return Number.isNaN(value) ? UNUSUAL : writeDouble(heap, value)
    return hasNaN(value) ? UNUSUAL : writeComplex(heap, value)
  }
  return builtIn(pure(call), { isRepeatable: true, kernel: { arity, apply } })
}

const withComplex =
  (f: (z: Complex) => Outcome) =>
  (argument: Tree): Outcome => {
    const z = complexOf(argument)
    return z === undefined ? badValue(argument) : f(z)
  }

const realValued = (f: (z: Complex) => number): LibraryFunction =>
  withKernel(
    1,
    (z) => f(z),
    withComplex((z) => Either.right(listOfDouble(f(z)))),
  )

const unary = (f: (z: Complex) => Complex): LibraryFunction =>
  withKernel(
    1,
    (z) => f(z),
    withComplex((z) => result(f(z))),
  )

const binary = (f: (z: Complex, w: Complex) => Complex): LibraryFunction =>
  withKernel(2, f, (argument) => {
    if (argument === null) return raise("empty pair")
    const z = complexOf(argument.head)
    if (z === undefined) return badValue(argument.head)
    const w = complexOf(argument.tail)
    return w === undefined ? badValue(argument.tail) : result(f(z, w))
  })

const create = withKernel(
  2,
  (z, w) => complex(z.re, w.re),
  withDoubles((re, im) => result(complex(re, im))),
  (cells, list) => complex(readDouble(cells, list), 0),
)

/** The functions of the library, by name. */
export const functions: Functions = {
  create,
  creal: realValued((z) => z.re),
  cimag: realValued((z) => z.im),
  carg: realValued((z) => atan2(z.im, z.re)),
  cabs: realValued((z) => hypot(z.re, z.im)),
  csin: unary(circular(sinh)),
  ccos: unary((z) => cosh(complex(-z.im, z.re))),
  ctan: unary(circular(tanh)),
  cexp: unary(exp),
  clog: unary(log),
  conj: unary(conjugate),
  csqrt: unary(sqrt),
  csinh: unary(sinh),
  ccosh: unary(cosh),
  ctanh: unary(tanh),
  casinh: unary(asinh),
  cacosh: unary(acosh),
  catanh: unary(atanh),
  casin: unary(circular(asinh)),
  cacos: unary(acos),
  catan: unary(circular(atanh)),
  cpow: binary(pow),
  add: binary(add),
  sub: binary(subtract),
  mul: binary(multiply),
  div: binary(divide),
  vid: binary((z, w) => divide(w, z)),
  bus: binary((z, w) => subtract(w, z)),
}
