/**
 * Virtual code programs as typed functions. A call encodes its argument, applies the program, and decodes the result. All
 * three steps take turns with other work, and each is held to the `memory` limit.
 */
import * as Effect from "effect/Effect"
import { type ParseError, parseError } from "effect/ParseResult"
import type { Codec } from "../data/Codec.js"
import { Budget, type Converter, Refusal } from "../data/codecs/converter.js"
import { converterOf, writeTree } from "../data/codecs/schemas.js"
import { convert, overflow } from "../data/conversion.js"
import type { MemoryOverflow, UncaughtException } from "../errors/machine.js"
import { failWith, type Task } from "../scheduler/tasks.js"
import { Limits, type Settings } from "../services/Limits.js"
import type { Version } from "../services/Version.js"
import { Cursor } from "../tree/cursor.js"
import type { Tree } from "../tree/Tree.js"
import * as Machine from "./Machine.js"

/** What a program takes and gives. */
export interface Signature<A, B, RA = never, RB = never> {
  readonly input: Codec<A, RA>
  readonly output: Codec<B, RB>
}

type Failure = ParseError | UncaughtException | MemoryOverflow

/**
 * A program as a function. It fails with `ParseError` if the argument or the result does not fit the signature, or if the
 * decoded result would pass the memory limit. An argument that is too large fails with `MemoryOverflow`.
 *
 * @example
 * ```ts
 * import { Code, Codec, Typed } from "avram-effect"
 *
 * const reverse = Typed.make(Code.reverse, { input: Codec.string, output: Codec.string })
 * const desserts = reverse("stressed")
 * ```
 */
export const make = <A, B, RA, RB>(
  program: Tree,
  signature: Signature<A, B, RA, RB>,
): ((argument: A) => Effect.Effect<B, Failure, Version | RA | RB>) =>
  withSignature((argument) => Machine.apply(program, argument), signature, undefined)

/**
 * {@link make} over `Machine.load`, for a program that is applied many times. The program is prepared once and stays warm,
 * and it keeps the version, limits and libraries that are in force now. Its calls run concurrently.
 *
 * @example
 * ```ts
 * import { Code, Codec, Typed } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const mirrored = Effect.gen(function* () {
 *   const reverse = yield* Typed.load(Code.reverse, { input: Codec.string, output: Codec.string })
 *   return yield* Effect.forEach(["stressed", "drawer"], reverse, { concurrency: "unbounded" })
 * })
 * ```
 */
export const load = <A, B, RA, RB>(
  program: Tree,
  signature: Signature<A, B, RA, RB>,
): Effect.Effect<
  (argument: A) => Effect.Effect<B, Failure, RA | RB>,
  UncaughtException | MemoryOverflow,
  Version
> => Effect.zipWith(Machine.load(program), Limits, (apply, limits) => withSignature(apply, signature, limits))

const NO_OPTIONS = {}

function* encode<A>(input: Converter<A>, argument: A, { memory }: Settings): Task<Tree, Failure> {
  const budget = new Budget(memory)
  const tree = yield* writeTree(input, argument, { budget, options: NO_OPTIONS })
  if (!(tree instanceof Refusal)) return tree
  return yield* budget.isExceeded ? overflow() : failWith(parseError(tree.issue))
}

function* decode<B>(output: Converter<B>, result: Tree, { memory }: Settings): Task<B, ParseError> {
  const value = yield* output.read(Cursor.at(result), { budget: new Budget(memory), options: NO_OPTIONS })
  return value instanceof Refusal ? yield* failWith(parseError(value.issue)) : value
}

/** Converts on both sides of `apply`, under the `kept` limits if there are any, and otherwise under those of each call. */
const withSignature = <A, B, RA, RB, R>(
  apply: (argument: Tree) => Effect.Effect<Tree, Failure, R>,
  signature: Signature<A, B, RA, RB>,
  kept: Settings | undefined,
): ((argument: A) => Effect.Effect<B, Failure, R | RA | RB>) => {
  const input = converterOf(signature.input)
  const output = converterOf(signature.output)
  const decodeResult = (result: Tree) => convert((limits) => decode(output, result, kept ?? limits))
  return (argument) => {
    const encoded = convert((limits) => encode(input, argument, kept ?? limits))
    return Effect.flatMap(Effect.flatMap(encoded, apply), decodeResult)
  }
}
