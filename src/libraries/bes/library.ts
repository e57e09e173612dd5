/** The `bes` library: Bessel functions, with the domains that the GNU Scientific Library gives them. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { type Library, type LibraryFunction, pure } from "../../machine/Library.js"
import { builtIn } from "../../machine/library/builtIn.js"
import type { Tree } from "../../tree/Tree.js"
import { naturalOf, writeDouble } from "../numeric/lists.js"
import { badValue, doubleOf, type Outcome, raise } from "../values.js"
import { zeroOfJ } from "./cylindrical.js"
import {
  type Bessel,
  besselI,
  besselJ,
  besselK,
  besselY,
  logBesselK,
  scaledBesselI,
  scaledBesselK,
  spherical,
} from "./functions.js"

const badCall = (): Outcome<never> => raise("bad bessel function call")

const ofTree = (f: (argument: Tree) => Outcome<number>): LibraryFunction =>
  builtIn(
    pure((argument) => Either.map(f(argument), writeDouble)),
    { isRepeatable: true },
  )

const withDouble = (list: Tree, f: (x: number) => Outcome<number>): Outcome<number> => {
  const x = doubleOf(list)
  return x === undefined ? badValue(list) : f(x)
}

/**
 * Tells the two kinds of order apart. The last item of a natural is the bit (nil,nil), and that of a double is a
 * character.
 */
const isNatural = (order: Tree): boolean => {
  if (!order?.tail) return true
  let last = order
  while (last.tail !== null) last = last.tail
  return !last.head?.head && !last.head?.tail
}

/** A function of `(order,x)`, for natural orders and perhaps for real ones. */
const family = (natural: Bessel, real?: Bessel): LibraryFunction =>
  ofTree((pair) =>
    pair === null
      ? badCall()
      : withDouble(pair.tail, (x) => {
          if (isNatural(pair.head)) return Either.right(natural(naturalOf(pair.head), x))
          return real === undefined ? badCall() : withDouble(pair.head, (nu) => Either.right(real(nu, x)))
        }),
  )

const ofRealOrder = (f: (nu: number, second: Tree) => Outcome<number>): LibraryFunction =>
  ofTree((pair) => (pair === null ? badCall() : withDouble(pair.head, (nu) => f(nu, pair.tail))))

/** Extends a function to negative x: it is even or odd as its order is. */
const withParity =
  (f: Bessel): Bessel =>
  (n, x) =>
    (x < 0 && n % 2 === 1 ? -1 : 1) * f(n, Math.abs(x))

const forPositiveX =
  (f: Bessel): Bessel =>
  (nu, x) =>
    x > 0 ? f(nu, x) : NaN

const fromOrderZero =
  (f: Bessel): Bessel =>
  (nu, x) =>
    nu >= 0 ? f(nu, x) : NaN

/** The zero of J with this index. As in the GNU Scientific Library, index 0 gives 0. */
const zero: Bessel = fromOrderZero((nu, index) =>
  index === 0 ? 0 : nu < Infinity ? zeroOfJ(nu, index) : NaN,
)

const regularModified = (f: Bessel): LibraryFunction => family(withParity(f), fromOrderZero(f))
const irregularModified = (f: Bessel): LibraryFunction =>
  family(forPositiveX(f), forPositiveX(fromOrderZero(f)))

/** The functions of the library, by name. */
export const load: Library["functions"] = Effect.succeed({
  J: family(withParity(besselJ), forPositiveX(besselJ)),
  Y: family(forPositiveX(besselY), forPositiveX(besselY)),
  I: regularModified(besselI),
  K: irregularModified(besselK),
  j: family(withParity(spherical(besselJ))),
  y: family(forPositiveX(spherical(besselY))),
  Isc: regularModified(scaledBesselI),
  Ksc: irregularModified(scaledBesselK),
  isc: family(withParity(spherical(scaledBesselI))),
  ksc: family(forPositiveX(spherical(scaledBesselK))),
  zJ0: ofTree((index) => Either.right(zero(0, naturalOf(index)))),
  zJ1: ofTree((index) => Either.right(zero(1, naturalOf(index)))),
  zJnu: ofRealOrder((nu, index) => Either.right(zero(nu, naturalOf(index)))),
  lnKnu: ofRealOrder((nu, x) =>
    withDouble(x, (at) => Either.right(forPositiveX(fromOrderZero(logBesselK))(nu, at))),
  ),
})
