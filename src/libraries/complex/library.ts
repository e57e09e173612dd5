/** The `complex` library. A complex number is the sixteen bytes of two doubles, the real part first. */
import * as Either from "effect/Either"
import { type Functions, type LibraryFunction, pure } from "../../machine/Library.js"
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
  multiply,
  sqrt,
  subtract,
} from "./arithmetic.js"
import { cosh, exp, log, pow, sinh, tanh } from "./exponential.js"
import { acos, acosh, asinh, atanh } from "./inverse.js"

const result = ({ re, im }: Complex): Outcome => Either.right(listOfDouble(re, listOfDouble(im)))

const withComplex = (f: (z: Complex) => Outcome): LibraryFunction =>
  pure((argument) => {
    const z = complexOf(argument)
    return z === undefined ? badValue(argument) : f(z)
  })

const realValued = (f: (z: Complex) => number): LibraryFunction =>
  withComplex((z) => Either.right(listOfDouble(f(z))))

const unary = (f: (z: Complex) => Complex): LibraryFunction => withComplex((z) => result(f(z)))

const binary = (f: (z: Complex, w: Complex) => Complex): LibraryFunction =>
  pure((argument) => {
    if (argument === null) return raise("empty pair")
    const z = complexOf(argument.head)
    if (z === undefined) return badValue(argument.head)
    const w = complexOf(argument.tail)
    return w === undefined ? badValue(argument.tail) : result(f(z, w))
  })

export const functions: Functions = {
  create: pure(withDoubles((re, im) => result(complex(re, im)))),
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
