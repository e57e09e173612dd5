/**
 * Lets a signal end the command during a long call of `mpfr`.
 *
 * Node runs signal handlers between calls, and one call at high precision can take hours. So the handlers
 * stand aside for its length, and a signal takes its ordinary course. No file is being written then, and a
 * child is hung up on when its terminal closes.
 */
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { length, type Tree } from "../tree/Tree.js"
import * as Libraries from "../libraries/Libraries.js"
import * as Library from "../machine/Library.js"

/** Up to 2^11 bits of precision, every function is prompt. */
const promptDigits = 11
const promptBytes = 2 ** promptDigits / 8

const isConstant = /^(pi$|const_)/
/** Arithmetic and conversions are prompt at any precision, and are left as they are for speed. */
const isTranscendental = /^(a?(sin|cos|tan)|exp|log|erf|eint|(ln)?gamma|pow|root)/

/** A number is a list that ends in the bytes of its mantissa. It may be the first of a pair. */
const hasLongOperand = (argument: Tree): boolean =>
  Math.max(length(argument), length(argument?.head ?? null)) > promptBytes

const isHighPrecision = (natural: Tree): boolean => length(natural) > promptDigits

/** A signal that has been caught but not yet handled would be lost. The second immediate follows a poll. */
const handlePendingSignals = Effect.async<void>((resume) => {
  setImmediate(() => setImmediate(() => resume(Effect.void)))
})

const withoutSignalHandlers = <A>(call: () => A): A => {
  const handlers = (["SIGHUP", "SIGINT", "SIGTERM"] as const).flatMap((signal) =>
    process.listeners(signal).map((handler) => [signal, handler] as const),
  )
  for (const [signal, handler] of handlers) process.off(signal, handler)
  try {
    return call()
  } finally {
    for (const [signal, handler] of handlers) process.on(signal, handler)
  }
}

const stoppable = (name: string, original: Library.LibraryFunction): Library.LibraryFunction => {
  if (original._tag !== "Pure" || !(isConstant.test(name) || isTranscendental.test(name))) return original
  const isLong = isConstant.test(name) ? isHighPrecision : hasLongOperand
  return Library.effectful((argument) =>
    isLong(argument)
      ? Effect.flatMap(handlePendingSignals, () => withoutSignalHandlers(() => original.call(argument)))
      : original.call(argument),
  )
}

/** Replaces the standard `mpfr`. */
export const stoppableMpfr: Layer.Layer<never> = Library.layer(
  Library.lazy(
    Libraries.mpfr.name,
    Effect.map(Libraries.mpfr.functions, (functions) =>
      (Symbol.iterator in functions ? functions : Object.entries(functions)).map(
        ([name, original]) => [name, stoppable(name, original)] as const,
      ),
    ),
  ),
)
