/**
 * Virtual code programs as typed functions.
 */
import * as Effect from "effect/Effect"
import type { ParseError } from "effect/ParseResult"
import * as Schema from "effect/Schema"
import type { Codec } from "../data/Codec.js"
import type { Tree } from "../tree/Tree.js"
import type { MemoryOverflow, UncaughtException } from "../errors/machine.js"
import type { Version } from "../services/Version.js"
import * as Machine from "./Machine.js"

/** What a program takes and gives. */
export interface Signature<A, B, RA = never, RB = never> {
  readonly input: Codec<A, RA>
  readonly output: Codec<B, RB>
}

/**
 * A function that encodes its argument, applies the program, and decodes the result. It fails with
 * `ParseError` if either does not fit the signature.
 *
 * @example
 * const reverse = Typed.make(Code.reverse, { input: Codec.string, output: Codec.string })
 * reverse("stressed") // succeeds with "desserts"
 */
export const make = <A, B, RA, RB>(
  program: Tree,
  signature: Signature<A, B, RA, RB>,
): ((argument: A) => Effect.Effect<B, Failure, Version | RA | RB>) =>
  typed((argument) => Machine.apply(program, argument), signature)

/**
 * {@link make} over `Machine.load`, for a program that is applied many times. It is taken in once and stays warm,
 * and it keeps the version, limits and libraries that are in force now. Its calls run concurrently.
 */
export const load = <A, B, RA, RB>(
  program: Tree,
  signature: Signature<A, B, RA, RB>,
): Effect.Effect<
  (argument: A) => Effect.Effect<B, Failure, RA | RB>,
  UncaughtException | MemoryOverflow,
  Version
> => Effect.map(Machine.load(program), (apply) => typed(apply, signature))

type Failure = ParseError | UncaughtException | MemoryOverflow

const typed = <A, B, RA, RB, R>(
  apply: (argument: Tree) => Effect.Effect<Tree, Failure, R>,
  { input, output }: Signature<A, B, RA, RB>,
): ((argument: A) => Effect.Effect<B, Failure, R | RA | RB>) => {
  const encode = Schema.encode(input)
  const decode = Schema.decode(output)
  return (argument) =>
    Effect.suspend(() => encode(argument)).pipe(
      Effect.flatMap(apply),
      Effect.flatMap((tree) => decode(tree)),
    )
}
