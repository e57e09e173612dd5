/** The `mpfr` library: floating point of any precision, on MPFR compiled to WebAssembly. */
import * as Effect from "effect/Effect"
import type { Functions } from "../../machine/Library.js"
import { LibraryError } from "../../services/errors/machine.js"
import * as Call from "./conventions.js"
import { instantiate } from "./instance.js"
import { power, root, shift } from "./operations.js"
import { Workspace } from "./workspace.js"

const functionsOn = (space: Workspace): Functions => {
  const { gmp } = space
  return {
    add: Call.binary(space, gmp.mpfr_add),
    sub: Call.binary(space, gmp.mpfr_sub),
    mul: Call.binary(space, gmp.mpfr_mul),
    div: Call.binary(space, gmp.mpfr_div),
    pow: Call.binary(space, gmp.mpfr_pow),
    atan2: Call.binary(space, gmp.mpfr_atan2),
    hypot: Call.binary(space, gmp.mpfr_hypot),
    min: Call.binary(space, gmp.mpfr_min),
    max: Call.binary(space, gmp.mpfr_max),
    sqrt: Call.unary(space, gmp.mpfr_sqrt),
    sqr: Call.unary(space, gmp.mpfr_sqr),
    cbrt: Call.unary(space, gmp.mpfr_cbrt),
    neg: Call.unary(space, gmp.mpfr_neg),
    abs: Call.unary(space, gmp.mpfr_abs),
    log: Call.unary(space, gmp.mpfr_log),
    log2: Call.unary(space, gmp.mpfr_log2),
    log10: Call.unary(space, gmp.mpfr_log10),
    exp: Call.unary(space, gmp.mpfr_exp),
    exp2: Call.unary(space, gmp.mpfr_exp2),
    exp10: Call.unary(space, gmp.mpfr_exp10),
    cos: Call.periodic(space, gmp.mpfr_cos),
    sin: Call.periodic(space, gmp.mpfr_sin),
    tan: Call.periodic(space, gmp.mpfr_tan),
    acos: Call.unary(space, gmp.mpfr_acos),
    asin: Call.unary(space, gmp.mpfr_asin),
    atan: Call.unary(space, gmp.mpfr_atan),
    cosh: Call.unary(space, gmp.mpfr_cosh),
    sinh: Call.unary(space, gmp.mpfr_sinh),
    tanh: Call.unary(space, gmp.mpfr_tanh),
    acosh: Call.unary(space, gmp.mpfr_acosh),
    asinh: Call.unary(space, gmp.mpfr_asinh),
    atanh: Call.unary(space, gmp.mpfr_atanh),
    log1p: Call.unary(space, gmp.mpfr_log1p),
    expm1: Call.unary(space, gmp.mpfr_expm1),
    eint: Call.unary(space, gmp.mpfr_eint),
    gamma: Call.unary(space, gmp.mpfr_gamma),
    lngamma: Call.unary(space, gmp.mpfr_lngamma),
    erf: Call.unary(space, gmp.mpfr_erf),
    erfc: Call.unary(space, gmp.mpfr_erfc),
    ceil: Call.unary(space, gmp.mpfr_ceil),
    floor: Call.unary(space, gmp.mpfr_floor),
    round: Call.unary(space, gmp.mpfr_round),
    trunc: Call.unary(space, gmp.mpfr_trunc),
    frac: Call.unary(space, gmp.mpfr_frac),
    root: Call.withNatural(space, root),
    pow_ui: Call.withNatural(space, power),
    mul_2ui: Call.withNatural(space, shift(1)),
    div_2ui: Call.withNatural(space, shift(-1)),
    equal_p: Call.relation(space, gmp.mpfr_equal_p),
    unequal_abs: Call.relation(space, gmp.mpfr_cmpabs),
    greater_p: Call.relation(space, gmp.mpfr_greater_p),
    greaterequal_p: Call.relation(space, gmp.mpfr_greaterequal_p),
    less_p: Call.relation(space, gmp.mpfr_less_p),
    lessequal_p: Call.relation(space, gmp.mpfr_lessequal_p),
    lessgreater_p: Call.relation(space, gmp.mpfr_lessgreater_p),
    nan_p: Call.predicate(space, gmp.mpfr_nan_p),
    inf_p: Call.predicate(space, gmp.mpfr_inf_p),
    number_p: Call.predicate(space, gmp.mpfr_number_p),
    zero_p: Call.predicate(space, gmp.mpfr_zero_p),
    integer_p: Call.predicate(space, gmp.mpfr_integer_p),
    const_log2: Call.constant(space, gmp.mpfr_const_log2),
    pi: Call.constant(space, gmp.mpfr_const_pi),
    const_catalan: Call.constant(space, gmp.mpfr_const_catalan),
    prec: Call.precisionOf,
    sin_cos: Call.sineAndCosine(space),
    nextabove: Call.onCopy(space, gmp.mpfr_nextabove),
    nextbelow: Call.onCopy(space, gmp.mpfr_nextbelow),
    grow: Call.resized(space, 1n),
    shrink: Call.resized(space, -1n),
    dbl2mp: Call.fromDouble(space),
    mp2dbl: Call.toDouble(space),
    str2mp: Call.fromText(space),
    mp2str: Call.toText(space),
    inf: Call.constant(space, (result) => gmp.mpfr_set_inf(result, 1)),
    ninf: Call.constant(space, (result) => gmp.mpfr_set_inf(result, -1)),
    nan: Call.constant(space, gmp.mpfr_set_nan),
    vid: Call.binary(space, (result, x, y, rounding) => gmp.mpfr_div(result, y, x, rounding)),
    bus: Call.binary(space, (result, x, y, rounding) => gmp.mpfr_sub(result, y, x, rounding)),
    nat2mp: Call.fromBits,
    eq: Call.agreement(space),
    urandomb: Call.uniform,
  }
}

/** A call leaves nothing behind in the instance, so every evaluation in the process can share one. */
let instance: Promise<Functions> | undefined

export const load: Effect.Effect<Functions, LibraryError> = Effect.tryPromise({
  try: () => (instance ??= instantiate().then((gmp) => functionsOn(new Workspace(gmp)))),
  catch: () =>
    new LibraryError({ lines: ["mpfr is unavailable: the optional package gmp-wasm did not load"] }),
})
