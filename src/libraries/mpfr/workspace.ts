/** Moves numbers into and out of the memory of an instance of MPFR, and frees them after each call. */
import * as Either from "effect/Either"
import { type Outcome, raise } from "../values.js"
import type { Binding } from "./instance.js"
import { type Float, type Kind, mantissaSize, singular } from "./storedForm.js"

/** MPFR_RNDN, the only rounding that virtual code has. */
export const NEAREST = 0

/** An address in WebAssembly's memory. */
export type Pointer = number

// We fill in MPFR's struct ourselves, because the binding lacks the "custom interface" that would do it. As gmp-wasm
// builds it, the struct has 32-bit fields, and 64-bit limbs like those of the stored form.

/** The offset of the precision. */
export const PRECISION = 0
/** The offset of the sign, which is 1 or -1. */
export const SIGN = 4
/** The offset of the exponent. */
export const EXPONENT = 8
/** The offset of the pointer to the mantissa. */
export const LIMBS = 12
/** The size of the struct. We put each mantissa directly after it. */
export const STRUCT_SIZE = 16
/** The most bytes of mantissa that a kernel's register holds. */
export const REGISTER_SIZE = 256

/** MPFR marks a number that is not regular by one of these exponents. */
export const markers: Readonly<Record<Exclude<Kind, "regular">, number>> = {
  zero: 1 - 2 ** 31,
  nan: 2 - 2 ** 31,
  infinity: 3 - 2 ** 31,
}

const kindOf = (exponent: number): Kind => {
  if (exponent > markers.infinity) return "regular"
  return exponent === markers.zero ? "zero" : exponent === markers.nan ? "nan" : "infinity"
}

/**
 * An instance of MPFR, and what the current call has allocated in it. The memory can move when it grows, so `gmp.mem`
 * is looked up afresh after each allocation or operation.
 */
export class Workspace {
  readonly gmp: Binding
  readonly #blocks: Array<Pointer> = []
  /** Whether MPFR has aborted. An abort cleans nothing up, so the instance must then be replaced. */
  isBroken = false
  #registers: Pointer | undefined

  constructor(gmp: Binding) {
    this.gmp = gmp
  }

  /** Runs one call and frees all that it allocated. If MPFR aborts, that is an exception. */
  use<A>(call: () => A): Outcome<A> {
    try {
      const result = call()
      for (const block of this.#blocks) this.gmp.free(block)
      return Either.right(result)
    } catch {
      this.isBroken = true
      return raise("mpfr error")
    } finally {
      this.#blocks.length = 0
    }
  }

  /** One of three numbers that are never freed, for kernels. */
  register(index: 0 | 1 | 2): Pointer {
    this.#registers ??= this.gmp.malloc(3 * (STRUCT_SIZE + REGISTER_SIZE))
    return this.#registers + index * (STRUCT_SIZE + REGISTER_SIZE)
  }

  /** A block of memory that lasts until the current call ends. */
  allocate(size: number): Pointer {
    const block = this.gmp.malloc(size)
    if (block === 0) throw new RangeError("gmp-wasm is out of memory")
    this.#blocks.push(block)
    return block
  }

  /** Copies a number into the instance. */
  load({ precision, negative, kind, exponent, mantissa }: Float): Pointer {
    const struct = this.allocate(STRUCT_SIZE + mantissa.length)
    const view = this.gmp.memView
    view.setInt32(struct + PRECISION, precision, true)
    view.setInt32(struct + SIGN, negative ? -1 : 1, true)
    view.setInt32(struct + EXPONENT, kind === "regular" ? exponent : markers[kind], true)
    view.setInt32(struct + LIMBS, struct + STRUCT_SIZE, true)
    this.gmp.mem.set(mantissa, struct + STRUCT_SIZE)
    return struct
  }

  /** A number to receive a result. */
  blank(precision: number): Pointer {
    return this.load(singular("nan", precision))
  }

  /** Copies a number out of the instance. */
  read(struct: Pointer): Float {
    const view = this.gmp.memView
    const precision = view.getInt32(struct + PRECISION, true)
    const negative = view.getInt32(struct + SIGN, true) < 0
    const exponent = view.getInt32(struct + EXPONENT, true)
    const kind = kindOf(exponent)
    if (kind !== "regular") return singular(kind, precision, negative)
    const start = struct + STRUCT_SIZE
    return {
      precision,
      negative,
      kind,
      exponent,
      mantissa: this.gmp.mem.slice(start, start + mantissaSize(precision)),
    }
  }
}
