/**
 * Ursala is the language that compiles to virtual code. This module reads its compiled libraries, and runs its compiler
 * inside an application. Neither is part of this package: both come from a checkout of Ursala.
 */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Iterable from "effect/Iterable"
import * as Layer from "effect/Layer"
import { nearestName } from "../code/suggestions.js"
import { convert } from "../data/conversion.js"
import {
  type CantRead,
  type CompileError,
  InvalidLibrary,
  type MemoryOverflow,
  UnknownName,
} from "../errors/Errors.js"
import { onFile } from "../files/spans.js"
import type { Tree } from "../tree/Tree.js"
import { readCheckout, readFile, treeInFile } from "./checkout.js"
import { makeCompile } from "./compiler.js"
import { type Values, valuesIn } from "./entries.js"

export type { Values } from "./entries.js"

/**
 * Reads a compiled library, plain or archived, and gives its functions and other values by name.
 *
 * @example
 * ```ts
 * import { Codec, Typed, Ursala } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const minusOneSixth = Effect.gen(function* () {
 *   const rat = yield* Ursala.library("Ursala/lib/rat.avm")
 *   const difference = Typed.make(yield* Ursala.get(rat, "difference"), {
 *     input: Codec.pair(Codec.rational, Codec.rational),
 *     output: Codec.rational,
 *   })
 *   return yield* difference([{ numerator: 1n, denominator: 3n }, { numerator: 1n, denominator: 2n }])
 * })
 * ```
 */
export const library = (
  path: string,
): Effect.Effect<Values, CantRead | InvalidLibrary | MemoryOverflow, FileSystem> =>
  Effect.suspend(() => {
    let size: number | undefined
    const loading = Effect.gen(function* () {
      const bytes = yield* readFile(path)
      size = bytes.length
      const tree = yield* treeInFile(path, bytes)
      const values = yield* convert(({ memory }) => valuesIn(tree, memory))
      if (values !== undefined) return values
      return yield* new InvalidLibrary({ filename: path, detail: "it is not a list of names and values" })
    })
    return onFile("Ursala.library", path, loading, () => size)
  })

/** A suggestion for a misspelt name is sought among this many, so that it takes little time in a library of any size. */
const MOST_COMPARED = 2000

/** The value of a name in a library. The error for a misspelt name suggests the right one. */
export const get: {
  (name: string): (values: Values) => Effect.Effect<Tree, UnknownName>
  (values: Values, name: string): Effect.Effect<Tree, UnknownName>
} = dual(2, (values: Values, requested: string) =>
  Effect.suspend(() => {
    const value = values.get(requested)
    if (value !== undefined) return Effect.succeed(value)
    const suggestion = nearestName(requested, Iterable.take(values.keys(), MOST_COMPARED))
    return Effect.fail(new UnknownName(suggestion === undefined ? { requested } : { requested, suggestion }))
  }),
)

/** The operation behind {@link compile}. */
export interface Service {
  readonly compile: (source: string) => Effect.Effect<Values, CompileError | MemoryOverflow>
}

/** The service that compiles Ursala. {@link layerCompiler} provides it. */
export class Compiler extends Context.Tag("avram-effect/Ursala/Compiler")<Compiler, Service>() {}

/**
 * Reads the compiler `bin/fun` and the compiled libraries in `src/` and `lib/` from a checkout of Ursala, once. The
 * compiler keeps the external libraries and the limits that are in force when the layer is built. It needs the `math`
 * library for a source with floating-point numbers, so provide this layer with `NodeAvram.layer`.
 */
export const layerCompiler = (
  folder: string,
): Layer.Layer<Compiler, CantRead | InvalidLibrary | MemoryOverflow, FileSystem> =>
  Layer.effect(
    Compiler,
    readCheckout(folder).pipe(
      Effect.flatMap(makeCompile),
      Effect.map((compileSource) => ({ compile: compileSource })),
    ),
  )

/**
 * Compiles the text of a `.fun` file that has a `#library+` directive, and gives its values by name. It finds the
 * libraries of the checkout that the source uses. It writes no file, and can start no other program.
 *
 * The compiler evaluates the source's declarations, which may never end. Give a stranger's source a timeout.
 *
 * @example
 * ```ts
 * import { Codec, NodeAvram, Typed, Ursala } from "avram-effect"
 * import { Console, Effect } from "effect"
 *
 * const main = Effect.gen(function* () {
 *   const values = yield* Ursala.compile("#import nat\n#library+\nsquare = product+ ~&iiX\n")
 *   const square = Typed.make(yield* Ursala.get(values, "square"), { input: Codec.natural, output: Codec.natural })
 *   yield* Console.log(yield* square(12)) // 144
 * })
 *
 * NodeAvram.runMain(Effect.provide(main, Ursala.layerCompiler("Ursala")))
 * ```
 */
export const compile = (source: string): Effect.Effect<Values, CompileError | MemoryOverflow, Compiler> =>
  Effect.flatMap(Compiler, (compiler) => compiler.compile(source))
