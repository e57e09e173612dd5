/** Large inputs of each kind, for the table of public functions. Each is made when it is first asked for. */
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { toBytes } from "../../src/bytes/bytes.js"
import { Codec, Matrix, Text, Tree } from "../../src/index.js"
import { raw, string, packedLines } from "../support/trees.js"

const once = <A>(make: () => A): (() => A) => {
  let made: { value: A } | undefined
  return () => (made ??= { value: make() }).value
}

/** Inputs whose trees have about `size` pairs. */
export const inputsOf = (size: number) => {
  const order = Math.floor(Math.sqrt(size / 9))
  const text = once(() => Buffer.alloc(size, "abcdefg").toString())
  const lines = once(() => Buffer.alloc(size, "abcdefg\n").toString())
  const characters = once(() => Effect.runSync(Text.standardStrung(text())))
  const strings = once(() => packedLines(lines()))
  const numbers = once(() => Array.from({ length: order * order }, (_, index) => index))
  const doubles = once(() => Float64Array.from(numbers()))
  const dataFile = once(() => raw(strings()))
  return {
    size,
    /** The number of rows and columns of `matrix`. */
    order,
    text,
    bytes: once(() => toBytes(text())),
    /** `text` as a tree. */
    characters,
    /** Text of many short lines. */
    lines,
    lineBytes: once(() => toBytes(lines())),
    /** `lines` as a tree. */
    strings,
    /** `strings` in the raw format. */
    dataFile,
    /** A library of Ursala's with one large value, in the raw format. */
    libraryFile: once(() => `#\n# a library\n${raw(Tree.join(Tree.join(string("value"), strings()), null))}`),
    numbers,
    doubles,
    vector: once(() => Effect.runSync(Matrix.listOfVector(doubles()))),
    matrix: once(() => Effect.runSync(Matrix.listOfMatrix(doubles(), order, order))),
    bigNumber: once(() => (1n << BigInt(size)) - 1n),
    bits: once(() => Schema.encodeSync(Codec.bigNatural)((1n << BigInt(size)) - 1n)),
  }
}

export type Inputs = ReturnType<typeof inputsOf>
