/**
 * The calling conventions of the `mpfr` library. Each wraps an operation of MPFR for one shape of argument and result:
 * it checks and loads the operands, runs the operation, and stores the result as a tree.
 */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { join, length, type Tree, toArray } from "../../tree/Tree.js"
import type { Kernel } from "../../machine/library/builtIn.js"
import { effectful, type LibraryFunction } from "../../machine/Library.js"
import { randomBits } from "../random.js"
import {
  badValue,
  counterOf,
  doubleOf,
  listOfDouble,
  listOfText,
  negativeNaN,
  type Outcome,
  raise,
  sizeOf,
  textOf,
  truth,
} from "../values.js"
import { kernelOf } from "./kernels.js"
import { ARITHMETIC, ELEMENTARY, isWithin, type Reach } from "./reach.js"
import { format, parse, type WithNatural } from "./operations.js"
import {
  badSpecification,
  checkedPrecision,
  type Float,
  floatOf,
  fromNatural,
  MAX_PRECISION,
  treeOf,
} from "./storedForm.js"
import { NEAREST, type Pointer, type Workspace } from "./workspace.js"

type Constant = (result: Pointer, rounding: typeof NEAREST) => unknown
type Unary = (result: Pointer, x: Pointer, rounding: typeof NEAREST) => unknown
type Binary = (result: Pointer, x: Pointer, y: Pointer, rounding: typeof NEAREST) => unknown

/** One function of the library. `kernel` is its fast path, which works directly on the machine's heap. */
export interface Convention {
  readonly call: (argument: Tree) => Outcome
  /** Whether the call is sure to end promptly. */
  readonly isBrief: (argument: Tree) => boolean
  readonly kernel?: Kernel
}

/** A function whose work is no more than reading its argument and writing its result. */
const brief = (call: Convention["call"]): Convention => ({ call, isBrief: () => true })

const ofNumber = (reach: Reach, call: Convention["call"]): Convention => ({
  call,
  isBrief: (argument) => isWithin(argument, reach),
})

/** The precision of a number made from a double. */
const DEFAULT_PRECISION = 160

/** A number of this precision, as `compute` sets it. */
const computed = (space: Workspace, precision: number, compute: (result: Pointer) => unknown): Outcome =>
  space.use(() => {
    const result = space.blank(precision)
    compute(result)
    return treeOf(space.read(result))
  })

const withFloat = (argument: Tree, f: (x: Float) => Outcome): Outcome => Either.flatMap(floatOf(argument), f)

const withFloats = (argument: Tree, f: (x: Float, y: Float) => Outcome): Outcome =>
  argument === null
    ? badSpecification()
    : withFloat(argument.head, (x) => withFloat(argument.tail, (y) => f(x, y)))

/** Reads an angle, and refuses a vast one. Reducing an angle takes as many bits of π as it has before its point. */
const withAngle = (argument: Tree, f: (x: Float) => Outcome): Outcome =>
  withFloat(argument, (x) => (x.exponent > MAX_PRECISION ? raise("memory overflow") : f(x)))

const tested = (space: Workspace, test: () => number): Outcome =>
  Either.flatMap(space.use(test), (answer) => truth(answer !== 0))

/** A precision to a constant of that precision. */
export const constant = (space: Workspace, operation: Constant, reach: Reach): Convention => ({
  call: (argument) =>
    Either.flatMap(checkedPrecision(counterOf(argument)), (precision) =>
      computed(space, precision, (result) => operation(result, NEAREST)),
    ),
  isBrief: (argument) => sizeOf(argument) <= reach.precision,
})

const applied = (space: Workspace, operation: Unary, x: Float, precision = x.precision): Outcome =>
  computed(space, precision, (result) => operation(result, space.load(x), NEAREST))

/** A number to a number of the same precision. */
export const unary = (space: Workspace, operation: Unary, reach: Reach): Convention => ({
  ...ofNumber(reach, (argument) => withFloat(argument, (x) => applied(space, operation, x))),
  kernel: kernelOf(space, 1, "number", reach, (result, x) => operation(result, x, NEAREST)),
})

/** {@link unary} for a function of an angle. */
export const periodic = (space: Workspace, operation: Unary): Convention => ({
  ...unary(space, operation, ELEMENTARY),
  call: (argument) => withAngle(argument, (x) => applied(space, operation, x)),
})

/** {@link unary} for an operation that MPFR does in place. */
export const onCopy = (space: Workspace, change: (x: Pointer) => void): Convention =>
  unary(
    space,
    (result, x) => {
      space.gmp.mpfr_set(result, x, NEAREST)
      change(result)
    },
    ARITHMETIC,
  )

/** `(x,y)` to a number of the greater of their precisions. */
export const binary = (space: Workspace, operation: Binary, reach: Reach): Convention => ({
  call: (argument) =>
    withFloats(argument, (x, y) =>
      computed(space, Math.max(x.precision, y.precision), (result) =>
        operation(result, space.load(x), space.load(y), NEAREST),
      ),
    ),
  isBrief: (argument) =>
    argument === null || (isWithin(argument.head, reach) && isWithin(argument.tail, reach)),
  kernel: kernelOf(space, 2, "number", reach, operation),
})

/** `(x,n)`, a number and a natural, to a number. */
export const withNatural = (space: Workspace, operation: WithNatural, reach: Reach): Convention => ({
  call: (argument) =>
    argument === null
      ? badSpecification()
      : withFloat(argument.head, (x) =>
          applied(space, (result, operand) => operation(space, result, operand, counterOf(argument.tail)), x),
        ),
  isBrief: (argument) => argument === null || isWithin(argument.head, reach),
})

/** A number to a truth value. */
export const predicate = (space: Workspace, test: (x: Pointer) => number): Convention => ({
  ...brief((argument) => withFloat(argument, (x) => tested(space, () => test(space.load(x))))),
  kernel: kernelOf(space, 1, "truth", ARITHMETIC, (_, x) => test(x)),
})

/** `(x,y)` to a truth value. */
export const relation = (space: Workspace, test: (x: Pointer, y: Pointer) => number): Convention => ({
  ...brief((argument) =>
    withFloats(argument, (x, y) => tested(space, () => test(space.load(x), space.load(y)))),
  ),
  kernel: kernelOf(space, 2, "truth", ARITHMETIC, (_, x, y) => test(x, y)),
})

/** `(bits,(x,y))` to whether x and y agree in that many bits. */
export const agreement = (space: Workspace): Convention =>
  brief((argument) => {
    if (argument === null) return badSpecification()
    const bits = Math.min(sizeOf(argument.head), 2 * MAX_PRECISION)
    return withFloats(argument.tail, (x, y) =>
      tested(space, () => space.gmp.mpfr_eq(space.load(x), space.load(y), bits)),
    )
  })

/** An angle to `(sine,cosine)`. */
export const sineAndCosine = (space: Workspace): Convention =>
  ofNumber(ELEMENTARY, (argument) =>
    withAngle(argument, (x) =>
      space.use(() => {
        const sine = space.blank(x.precision)
        const cosine = space.blank(x.precision)
        space.gmp.mpfr_sin_cos(sine, cosine, space.load(x), NEAREST)
        return join(treeOf(space.read(sine)), treeOf(space.read(cosine)))
      }),
    ),
  )

/** `(x,bits)` to x with that many bits more or fewer, and at least one. */
export const resized = (space: Workspace, direction: 1n | -1n): Convention =>
  brief((argument) =>
    argument === null
      ? badSpecification()
      : withFloat(argument.head, (x) => {
          const change = counterOf(argument.tail)
          const bits = BigInt(x.precision) + direction * change
          if (bits > MAX_PRECISION || (change === 0n && argument.tail !== null))
            return raise("memory overflow")
          return applied(space, space.gmp.mpfr_set, x, Math.max(Number(bits), 1))
        }),
  )

/** A double to a number. */
export const fromDouble = (space: Workspace): Convention =>
  brief((argument) => {
    const x = doubleOf(argument)
    if (x === undefined) return argument === null ? badSpecification() : badValue(argument)
    return computed(space, DEFAULT_PRECISION, (result) => space.gmp.mpfr_set_d(result, x, NEAREST))
  })

/** A number to the nearest double. */
export const toDouble = (space: Workspace): Convention =>
  brief((argument) =>
    withFloat(argument, (x) =>
      x.kind === "nan"
        ? negativeNaN
        : space.use(() => listOfDouble(space.gmp.mpfr_get_d(space.load(x), NEAREST))),
    ),
  )

/** `(precision,text)` to a number. */
export const fromText = (space: Workspace): Convention => ({
  isBrief: (argument) =>
    argument === null || Math.max(sizeOf(argument.head), length(argument.tail)) <= ELEMENTARY.precision,
  call: (argument) =>
    Either.gen(function* () {
      if (argument === null) return yield* badSpecification()
      const text = yield* textOf(argument.tail)
      // The C avram takes the precision as signed, and raises any that is too small to 1.
      const bits = BigInt.asIntN(64, counterOf(argument.head))
      const precision = yield* checkedPrecision(bits < 1n ? 1n : bits)
      const number = yield* space.use(() => {
        const result = space.blank(precision)
        return parse(space, result, text) ? treeOf(space.read(result)) : null
      })
      return number ?? (yield* badSpecification())
    }),
})

/** A number to its decimal text. */
export const toText = (space: Workspace): Convention =>
  ofNumber(ELEMENTARY, (argument) =>
    withFloat(argument, (x) => space.use(() => listOfText(format(space, space.load(x))))),
  )

/** A natural of any length to a number that equals it exactly. */
export const fromBits: Convention = brief((argument) => {
  const precision = Math.max(length(argument), 1)
  if (precision > MAX_PRECISION) return raise("mpfr overflow")
  const digits = toArray(argument).map((bit) => (bit === null ? "0" : "1"))
  return Either.right(treeOf(fromNatural(BigInt(`0b0${digits.reverse().join("")}`), precision)))
})

/** A number to its precision. */
export const precisionOf: Convention = brief((argument) =>
  argument?.head ? Either.right(argument.head.head) : badSpecification(),
)

/** A precision to a uniform draw of that many bits between 0 and 1. */
export const uniform: LibraryFunction = effectful((argument) =>
  Effect.flatMap(checkedPrecision(counterOf(argument)), (precision) =>
    Effect.map(randomBits(precision), (bits) => treeOf(fromNatural(bits, precision, -precision))),
  ),
)
