/** Calls library functions directly, without the machine. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as FastCheck from "effect/FastCheck"
import { bytesOfList, standardTable } from "../../src/data/characters.js"
import { join, type Tree } from "../../src/tree/Tree.js"
import { type Outcome, textOf } from "../../src/libraries/values.js"
import type { Functions, LibraryFunction } from "../../src/machine/Library.js"
import type { LibraryError } from "../../src/errors/machine.js"

export interface Caller {
  readonly names: ReadonlyArray<string>
  readonly effect: (name: string, argument: Tree) => Effect.Effect<Tree, LibraryError>
  readonly outcome: (name: string, argument: Tree) => Outcome
  /** The result. An exception fails the test. */
  readonly call: (name: string, argument: Tree) => Tree
  /** The exception's message, if there is one. */
  readonly exception: (name: string, argument: Tree) => string | undefined
}

export const caller = (functions: Functions): Caller => {
  const byName = new Map<string, LibraryFunction>(
    Array.isArray(functions) ? functions : Object.entries(functions),
  )
  const outcome = (name: string, argument: Tree): Outcome => {
    const found = byName.get(name)!
    return found._tag === "Pure" ? found.call(argument) : Effect.runSync(Effect.either(found.call(argument)))
  }
  return {
    names: [...byName.keys()],
    effect: (name, argument) => Effect.suspend(() => byName.get(name)!.call(argument)),
    outcome,
    call: (name, argument) => Either.getOrThrowWith(outcome(name, argument), (error) => error),
    exception: (name, argument) => Either.getOrUndefined(Either.flip(outcome(name, argument)))?.message,
  }
}

export const bytesOf = (list: Tree): Uint8Array => {
  const bytes = bytesOfList(list, standardTable())
  if (!(bytes instanceof Uint8Array)) throw new Error(`item ${bytes.index} is not a character`)
  return bytes
}

export const doublesOf = (list: Tree): Array<number> => [...new Float64Array(bytesOf(list).buffer)]

/** A value's bytes in hexadecimal, the most significant first. */
export const hexOf = (list: Tree): string => Buffer.from(bytesOf(list)).reverse().toString("hex")

export const stringOf = (list: Tree): string => Either.getOrThrow(textOf(list))

export const smallTree: FastCheck.Arbitrary<Tree> = FastCheck.letrec<{ tree: Tree }>((tie) => ({
  tree: FastCheck.oneof(
    { maxDepth: 5 },
    FastCheck.constant(null),
    FastCheck.tuple(tie("tree"), tie("tree")).map(([head, tail]) => join(head, tail)),
  ),
})).tree

/** Spread evenly over a range, unlike `FastCheck.double`, which is spread over the exponents. */
export const between = (low: number, high: number): FastCheck.Arbitrary<number> =>
  FastCheck.noBias(FastCheck.integer({ min: 1, max: 2 ** 53 - 1 })).map(
    (n) => low + (high - low) * (n / 2 ** 53),
  )

export const seeded = (numRuns: number): { seed: number; numRuns: number } => ({ seed: 13, numRuns })
