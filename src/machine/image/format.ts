/**
 * An image is a cache that lets a later run of a program skip work that an earlier one did. It holds the program, the
 * calls that the machine memoised (`interpreter/memo.ts`), and the trees that those refer to. The trees are cells, or
 * pairs of words, copied from the heap's old space (`heap/heap.ts`), where each tree is stored only once. This file is
 * the form in which an image is stored. The format is private, and any build may change it.
 *
 * The file is an array of 32-bit words in the host's byte order:
 *
 *     checksum (2 words) | program | programCells | length of cells | cells ... | calls ...
 *
 * The checksum also covers a key that is not in the file, and that names the build and the settings (`identity.ts`). So
 * a file that is damaged, cut short, or was made under another key fails the one test.
 */
import { inStrides, STRIDE, type Work } from "../../tree/work.js"
import type { Address } from "../heap/addresses.js"

/** An image's parts, which are views of its file's bytes. */
export interface Image {
  /** The program's address in a heap that has these `cells`, and how many of the cells it takes. */
  readonly program: Address
  readonly programCells: number
  /** The old space from its first address, `FIRST_OLD`, upward. It has no free cells. */
  readonly cells: Int32Array
  /** The memoised calls, three words each, as `Memo.restore` takes them. */
  readonly calls: Int32Array
}

const CHECKSUM_WORDS = 2
const HEADER_WORDS = CHECKSUM_WORDS + 3

/** The size of the file of an image with so many words of cells and calls. */
export const bytesOfImage = (words: number): number => 4 * (HEADER_WORDS + words)

/**
 * A 64-bit checksum, as two lanes of multiplying and shifting. Each step is reversible, so a change to any one word
 * always shows. It guards against accidents only: what keeps out a forged image is that the file is its owner's alone.
 */
class Checksum {
  // The seeds are digits of pi, and the multipliers in `add` are odd numbers that mix bits well.
  low = 0x243f6a88
  high = 0x13198a2e

  constructor(key: string) {
    this.add(Int32Array.from(key, (character) => character.codePointAt(0)!))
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

/** The checksum of a key and some words. */
export function* checksumOf(words: Int32Array, key: string): Work<Pick<Checksum, "low" | "high">> {
  const checksum = new Checksum(`${key} ${words.length}`)
  yield* inStrides(0, words.length, (from, to) => checksum.add(words.subarray(from, to)), 8 * STRIDE)
  return checksum
}

const partsOf = (words: Int32Array): Image => {
  const [program, programCells, cellWords] = words.subarray(CHECKSUM_WORDS, HEADER_WORDS)
  const endOfCells = HEADER_WORDS + cellWords!
  return {
    program: program!,
    programCells: programCells!,
    cells: words.subarray(HEADER_WORDS, endOfCells),
    calls: words.subarray(endOfCells),
  }
}

/** What is known of an image before it is written. */
export interface Outline extends Pick<Image, "program" | "programCells"> {
  readonly cellWords: number
  readonly callWords: number
}

/** Makes an image's file. `fill` writes the cells and the calls straight into it, which saves a copy. */
export function* encode(outline: Outline, key: string, fill: (image: Image) => Work<void>): Work<Uint8Array> {
  const words = new Int32Array(HEADER_WORDS + outline.cellWords + outline.callWords)
  words.set([outline.program, outline.programCells, outline.cellWords], CHECKSUM_WORDS)
  yield* fill(partsOf(words))
  const { low, high } = yield* checksumOf(words.subarray(CHECKSUM_WORDS), key)
  words.set([low, high])
  return new Uint8Array(words.buffer)
}

/**
 * The image in a file, or undefined if `encode` did not make these bytes under this key. The bytes must start at a
 * multiple of four in their buffer.
 */
export function* decode(bytes: Uint8Array, key: string): Work<Image | undefined> {
  if (bytes.length % 4 !== 0 || bytes.length < bytesOfImage(0)) return undefined
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4)
  const { low, high } = yield* checksumOf(words.subarray(CHECKSUM_WORDS), key)
  return words[0] === low && words[1] === high ? partsOf(words) : undefined
}
