/** Small tools for tests that build and compare trees, bytes and errors. */
import type * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import { listOfBytes, standardTable } from "../../src/data/characters.js"
import { encode } from "../../src/data/encoder.js"
import { splitting } from "../../src/data/lines.js"
import { complete } from "../../src/tree/work.js"
import { pack } from "../../src/tree/pair.js"
import * as Tree from "../../src/tree/Tree.js"
import { concat, toBytes, toText } from "../../src/bytes/bytes.js"

/** The options that make a property repeatable. */
export const seeded = { fastCheck: { seed: 1, numRuns: 100 } }

/** The example in the manual's account of the concrete syntax. */
export const manualCode = "{gnE^^`\\"

export const string = (text: string | Uint8Array): Tree.Tree => listOfBytes(toBytes(text), standardTable())

export const strings = (...lines: Array<string | Uint8Array>): Tree.Tree =>
  Tree.fromIterable(lines.map(string))

/** The list of the lines of a text, which is packed if it is large. */
export const packedLines = (text: string | Uint8Array): Tree.Tree =>
  complete(splitting(toBytes(text), standardTable()))

export const repeated = (item: Tree.Tree, length: number): Tree.Tree =>
  Tree.fromIterable(Array.from({ length }, () => item))

/** A tree that spells about 2^levels pairs, and occupies `levels` of them. */
export const doubled = (levels: number): Tree.Tree => {
  let tree: Tree.Tree = null
  for (let level = 0; level < levels; level++) tree = Tree.join(tree, tree)
  return tree
}

/** A tree's concrete syntax, with its last line break. */
export const raw = (tree: Tree.Tree): string => toText(concat([...encode(pack(tree))]))

/** A small tree in the manual's notation. */
export const notation = (tree: Tree.Tree): string =>
  tree === null ? "nil" : `(${notation(tree.head)},${notation(tree.tail)})`

/** Trees of any shape, from a postfix program: true joins the last two trees, and false adds nil. */
export const anyTree: fc.Arbitrary<Tree.Tree> = fc
  .array(fc.boolean(), { maxLength: 1200, size: "max" })
  .map((steps) => {
    const stack: Array<Tree.Tree> = []
    for (const joins of steps) stack.push(joins ? Tree.join(stack.pop() ?? null, stack.pop() ?? null) : null)
    return Tree.fromIterable(stack)
  })

/** Sizes at which to {@link cut}. */
export const anyCuts: fc.Arbitrary<Array<number>> = fc.array(fc.nat(9), { maxLength: 200, size: "max" })

/** Bytes in pieces of the given sizes, and one more for the rest. */
export const cut = (whole: string | Uint8Array, sizes: ReadonlyArray<number>): Array<Uint8Array> => {
  const bytes = toBytes(whole)
  let at = 0
  return [...sizes.map((size) => bytes.subarray(at, (at += size))), bytes.subarray(at)]
}

type Effectful = (...parameters: never) => Effect.Effect<unknown, unknown, unknown>

/** The error type of a function that gives an effect. */
export type ErrorOf<F extends Effectful> = Effect.Effect.Error<ReturnType<F>>

/** The services that a function's effect needs. */
export type NeedsOf<F extends Effectful> = Effect.Effect.Context<ReturnType<F>>
