/**
 * An image is a cache that lets a later run of a program skip work that an earlier one did. It holds the program, the
 * calls that the machine memoised (`interpreter/memo.ts`), and the trees that those refer to. The trees are cells, or
 * pairs of words, copied from the heap's old space (`heap/heap.ts`), where each tree is stored only once. This file is
 * the form in which an image is stored. The format is private, and any build may change it.
 *
 * The file is an array of 32-bit words in the host's byte order:
 *
 *     checksum (2 words) | program | programCells | the lengths of the four parts | key | source | cells | calls
 *
 * The checksum also covers the build's id, which is not in the file. So a file that is damaged, cut short, or was made by
 * another build fails the one test.
 */
import { inStrides, STRIDE, type Work } from "../../tree/work.js"
import type { Address } from "../heap/addresses.js"
import { BUILD_ID } from "./build.js"

/** An image's parts, which are views of its file's bytes. */
export interface Image {
  /** The program's address in a heap that has these `cells`, and how many of the cells it takes. */
  readonly program: Address
  readonly programCells: number
  /** The settings under which the calls were made (`identity.ts`). */
  readonly key: Int32Array
  /** The code file that the program came from (`codeFiles.ts`), or nothing. */
  readonly source: Int32Array
  /** The old space from its first address, `FIRST_OLD`, upward. It has no free cells. */
  readonly cells: Int32Array
  /** The memoised calls, three words each, as `Memo.restore` takes them. */
  readonly calls: Int32Array
}

const CHECKSUM_WORDS = 2
const PARTS = 4
const HEADER_WORDS = CHECKSUM_WORDS + 2 + PARTS

/** The size of the file of an image whose parts have so many words. */
export const bytesOfImage = (words: number): number => 4 * (HEADER_WORDS + words)

/**
 * A 64-bit checksum, as two lanes of multiplying and shifting. Each step is reversible, so a change to any one word
 * always shows. It guards against accidents only: what keeps out a forged image is that the file is its owner's alone.
 */
class Checksum {
  // The seeds are digits of pi, and the multipliers in `add` are odd numbers that mix bits well.
  low = 0x243f6a88
  high = 0x13198a2e

  constructor(text: string) {
    this.add(Int32Array.from(text, (character) => character.codePointAt(0)!))
  }

  add(words: Int32Array): void {
    let { low, high } = this
    for (let at = 0; at < words.length; at++) {
      low = Math.imul(low ^ (low >>> 15) ^ words[at]!, 0x2c1b3c6d)
      high = (Math.imul(high ^ (high >>> 13), 0x85ebca6b) + low) | 0
    }
    this.low = low
    this.high = high
  }
}

/** The checksum of some words, together with a text and the id of this build. */
export function* checksumOf(words: Int32Array, text: string = ""): Work<Pick<Checksum, "low" | "high">> {
  const checksum = new Checksum(`${BUILD_ID} ${text} ${words.length}`)
  yield* inStrides(0, words.length, (from, to) => checksum.add(words.subarray(from, to)), 8 * STRIDE)
  return checksum
}

/** Bytes as a part of an image: their number, and then the bytes themselves, padded to whole words. */
export const wordsOf = (bytes: Uint8Array): Int32Array => {
  const words = new Int32Array(1 + Math.ceil(bytes.length / 4))
  words[0] = bytes.length
  new Uint8Array(words.buffer, 4).set(bytes)
  return words
}

/** Whether two parts are equal. */
export function* areSameWords(a: Int32Array, b: Int32Array): Work<boolean> {
  let areSame = a.length === b.length
  yield* inStrides(0, a.length, (from, to) => {
    for (let at = from; areSame && at < to; at++) areSame = a[at] === b[at]
  })
  return areSame
}

const partsOf = (words: Int32Array): Image => {
  const [program, programCells, ...lengths] = words.subarray(CHECKSUM_WORDS, HEADER_WORDS)
  let end = HEADER_WORDS
  const [key, source, cells, calls] = lengths.map((length) => words.subarray(end, (end += length)))
  return {
    program: program!,
    programCells: programCells!,
    key: key!,
    source: source!,
    cells: cells!,
    calls: calls!,
  }
}

/** What is known of an image before its cells and calls are written. */
export interface Outline extends Omit<Image, "cells" | "calls"> {
  readonly cellWords: number
  readonly callWords: number
}

/** Makes an image's file. `fill` writes the cells and the calls straight into it, which saves a copy. */
export function* encode(outline: Outline, fill: (image: Image) => Work<void>): Work<Uint8Array> {
  const { program, programCells, key, source, cellWords, callWords } = outline
  const lengths = [key.length, source.length, cellWords, callWords]
  const words = new Int32Array(lengths.reduce((sum, length) => sum + length, HEADER_WORDS))
  words.set([program, programCells, ...lengths], CHECKSUM_WORDS)
  const image = partsOf(words)
  image.key.set(key)
  image.source.set(source)
  yield* fill(image)
  const { low, high } = yield* checksumOf(words.subarray(CHECKSUM_WORDS))
  words.set([low, high])
  return new Uint8Array(words.buffer)
}

/**
 * The image in a file, or undefined if this build's `encode` did not make these bytes. The bytes must start at a
 * multiple of four in their buffer.
 */
export function* decode(bytes: Uint8Array): Work<Image | undefined> {
  if (bytes.length % 4 !== 0 || bytes.length < bytesOfImage(0)) return undefined
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4)
  const { low, high } = yield* checksumOf(words.subarray(CHECKSUM_WORDS))
  return words[0] === low && words[1] === high ? partsOf(words) : undefined
}
