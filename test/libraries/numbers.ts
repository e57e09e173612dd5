/** Numbers and their lists as plain values, and calls of the standard libraries through the machine. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Code from "../../src/code/Code.js"
import * as Libraries from "../../src/libraries/Libraries.js"
import type { Complex } from "../../src/libraries/numeric/vectors.js"
import { complexOf, doubleOf, listOfDouble } from "../../src/libraries/values.js"
import * as Library from "../../src/machine/Library.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import { fromIterable, isTree, join, toArray, type Tree } from "../../src/tree/Tree.js"

/** A double, a complex number, a list, or a tree as it is. */
export type Value = number | Complex | Tree | ReadonlyArray<Value>

export const tree = (value: Value): Tree => {
  if (isTree(value)) return value
  if (typeof value === "number") return listOfDouble(value)
  return "re" in value ? listOfDouble(value.re, listOfDouble(value.im)) : fromIterable(value.map(tree))
}

/** Nests to the right, as `(a,b,c)` does in Ursala. */
export const tuple = (...values: ReadonlyArray<Value>): Tree =>
  values.map(tree).reduceRight((rest, item) => join(item, rest))

export const numberOf = (list: Tree): number => doubleOf(list)!
export const numbersOf = (list: Tree): Array<number> => toArray(list).map(numberOf)
export const vectorOf = (list: Tree): Array<Complex> => toArray(list).map((item) => complexOf(item)!)
export const matrixOf = (list: Tree): Array<Array<Complex>> => toArray(list).map(vectorOf)

const hosted: Array<(argument: Tree) => Value> = []

const host = Library.make("host", {
  call: Library.pure((pair) => Either.right(tree(hosted[numberOf(pair!.head)]!(pair!.tail)))),
})

/** Virtual code that does what this function does. */
export const program = (f: (argument: Tree) => Value): Code.Code =>
  Code.compose(code("host.call"), Code.couple(Code.constant(tree(hosted.push(f) - 1)), Code.identity))

export const ofNumber = (f: (x: number) => number): Code.Code => program((x) => f(numberOf(x)))

export const services = Layer.mergeAll(Version.layer, Libraries.layer, Library.layer(host))
export const runtime = ManagedRuntime.make(services)

/** `name` is "library.function". */
export const code = (name: string): Code.Code => Code.library(name.split(".")[0]!, name.split(".")[1]!)

export const applying = (name: string, argument: Value) => Machine.apply(code(name), tree(argument))

export const call = (name: string, argument: Value): Promise<Tree> =>
  runtime.runPromise(applying(name, argument))

export const exception = (name: string, argument: Value): Promise<string> =>
  runtime.runPromise(Effect.flip(applying(name, argument))).then(({ message }) => message)

/** Uniform draws between -1 and 1 (Lehmer's generator). */
export const draws = (seed: number): (() => number) => {
  let state = seed * 7919 + 104_729
  return () => ((state = (state * 48_271) % 2_147_483_647) / 2_147_483_647) * 2 - 1
}

export const list = <A>(length: number, item: (index: number) => A): Array<A> =>
  Array.from({ length }, (_, index) => item(index))

/** The largest in size. A NaN is not hidden. */
export const worst = (errors: ReadonlyArray<number>): number =>
  errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0)
