/**
 * Converts between trees and C's values, for the built-in libraries. A double is the list of its eight bytes, least
 * significant first, as characters of the standard table whatever version is emulated.
 */
import * as Either from "effect/Either"
import { bytesOfList, listOfBytes, standardTable } from "../data/characters.js"
import { join, type Pair, type Tree, unit } from "../tree/Tree.js"
import { LibraryError } from "../errors/machine.js"

/** What a library function gives. */
export type Outcome<A = Tree> = Either.Either<A, LibraryError>

/** An exception of one line. */
export const raise = (line: string): Outcome<never> => Either.left(new LibraryError({ lines: [line] }))

const yes = Either.right(unit)
const no = Either.right(null)

/** A Boolean as virtual code has it: `(nil, nil)` or nil. */
export const truth = (holds: boolean): Outcome => (holds ? yes : no)

const table = standardTable()
const SCRATCH_SIZE = 16
const scratch = new DataView(new ArrayBuffer(SCRATCH_SIZE))

/** A tree's nodes as the bits of a number, tail first and parent last, or NaN if the tree is over eight pairs deep. */
const packed = (tree: Tree, bits: number, depth: number): number => {
  if (depth > 8) return NaN
  return tree === null ? 2 * bits : 2 * packed(tree.head, packed(tree.tail, bits, depth + 1), depth + 1) + 1
}

/**
 * The byte for a tree that is no character, or -1. The C avram looks a character up by its packed bits, in a table
 * whose unused entries are 0. So it reads any pair that falls within the table as the byte 0.
 */
const strayByte = (tree: Tree): number => (tree !== null && packed(tree, 0, 0) <= 5459 ? 0 : -1)

/**
 * Copies the bytes of a list to `scratch` and counts them. It gives -1 if an item is no byte, or there are too many.
 */
const readBytes = (list: Tree): number => {
  let count = 0
  for (let rest = list; rest !== null; rest = rest.tail) {
    let code = table.codeOf(rest.head)
    if (code < 0) code = strayByte(rest.head)
    if (code < 0 || count === SCRATCH_SIZE) return -1
    scratch.setUint8(count++, code)
  }
  return count
}

/** The double that a list of eight characters holds. */
export const doubleOf = (list: Tree): number | undefined =>
  readBytes(list) === 8 ? scratch.getFloat64(0, true) : undefined

/** The complex number that a list of sixteen characters holds, or the real one that a list of eight does. */
export const complexOf = (list: Tree): { readonly re: number; readonly im: number } | undefined => {
  const size = readBytes(list)
  if (size !== 8 && size !== 16) return undefined
  return { re: scratch.getFloat64(0, true), im: size === 16 ? scratch.getFloat64(8, true) : 0 }
}

/** The exception for a list that holds no value. */
export const badValue = (list: Tree): Outcome<never> =>
  raise(list === null ? "missing value" : "invalid value")

/** The bytes of a double, in front of `tail`. */
export const listOfDouble = (value: number, tail: Tree = null): Pair => {
  scratch.setFloat64(0, value, true)
  let list = join(table.trees[scratch.getUint8(7)]!, tail)
  for (let at = 6; at >= 0; at--) list = join(table.trees[scratch.getUint8(at)]!, list)
  return list
}

const notANumber = (signAndExponent: number): Outcome =>
  Either.right(listOfBytes(Uint8Array.of(0, 0, 0, 0, 0, 0, 0xf8, signAndExponent), table))

/**
 * The NaN that an invalid operation gives on x86-64. Programs can see a NaN's sign, which JavaScript leaves
 * unspecified.
 */
export const negativeNaN: Outcome = notANumber(0xff)

/** C's `NAN`. */
export const positiveNaN: Outcome = notANumber(0x7f)

/** Makes a library function from a function of one double. Any other argument raises the C avram's exception. */
export const withDouble =
  (f: (x: number) => Outcome) =>
  (argument: Tree): Outcome => {
    const x = doubleOf(argument)
    return x === undefined ? badValue(argument) : f(x)
  }

/** Makes a library function from a function of two doubles, which it takes as a pair. */
export const withDoubles =
  (f: (x: number, y: number) => Outcome) =>
  (argument: Tree): Outcome => {
    if (argument === null) return raise("empty pair")
    const x = doubleOf(argument.head)
    if (x === undefined) return badValue(argument.head)
    const y = doubleOf(argument.tail)
    return y === undefined ? badValue(argument.tail) : f(x, y)
  }

/** Reads a list of characters as a C string, with one code unit for each byte. The byte 0 is refused. */
export const textOf = (list: Tree): Outcome<string> => {
  const bytes = bytesOfList(list, table)
  if (!(bytes instanceof Uint8Array) || bytes.includes(0)) return raise("invalid text format")
  let text = ""
  for (const byte of bytes) text += String.fromCharCode(byte)
  return Either.right(text)
}

/** The inverse of {@link textOf}. */
export const listOfText = (text: string): Tree => {
  const bytes = new Uint8Array(text.length)
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at)
  return listOfBytes(bytes, table)
}

/** A natural number as C's `unsigned long`: any item but nil is a 1, and bits past the 64th are dropped. */
export const counterOf = (list: Tree): bigint => {
  let upper = list
  for (let place = 0; upper !== null && place < 32; place++) upper = upper.tail
  return upper === null ? BigInt(sizeOf(list)) : (BigInt(sizeOf(upper, 32)) << 32n) | BigInt(sizeOf(list, 32))
}

/**
 * Reads a natural as {@link counterOf} does, but faster. It is for sizes, where rounding beyond 2^53 does not matter.
 */
export const sizeOf = (list: Tree, places = 64): number => {
  let size = 0
  for (
    let rest = list, place = 0, bit = 1;
    rest !== null && place < places;
    rest = rest.tail, place++, bit *= 2
  ) {
    if (rest.head !== null) size += bit
  }
  return size
}
