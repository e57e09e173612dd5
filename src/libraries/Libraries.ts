/** The standard libraries that virtual code calls. Each is loaded when a program first needs it. */
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Library from "../machine/Library.js"

const onFirstUse = (
  name: string,
  load: () => Promise<{ readonly functions: Library.Functions }>,
): Library.Library =>
  Library.lazy(
    name,
    Effect.map(Effect.promise(load), ({ functions }) => functions),
  )

/** Doubles: arithmetic, C's elementary functions, `strtod` and `asprintf`. */
export const math: Library.Library = onFirstUse("math", () => import("./math/library.js"))

/** C99's complex numbers. */
export const complex: Library.Library = onFirstUse("complex", () => import("./complex/library.js"))

/** Random draws, from Effect's `Random`. */
export const mtwist: Library.Library = onFirstUse("mtwist", () => import("./mtwist.js"))

/** Floating point of any precision. It needs the optional package gmp-wasm, and has no functions without it. */
export const mpfr: Library.Library = Library.lazy(
  "mpfr",
  Effect.flatMap(
    Effect.promise(() => import("./mpfr/library.js")),
    ({ load }) => load,
  ),
)

/** Provides all the standard libraries. For only some, pass them to `Library.layer`. */
export const layer: Layer.Layer<never> = Library.layer(math, complex, mtwist, mpfr)
