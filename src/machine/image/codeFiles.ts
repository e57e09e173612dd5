/**
 * Takes a program straight from its image, without decoding its code file.
 *
 * An image (`format.ts`) holds its program already, and decoding a large code file is a good part of a short run. So the
 * image of a program that came from a file also holds that file's bytes, and is named after them. When the bytes are
 * the same the next time, the image's program is the file's.
 */
import * as Effect from "effect/Effect"
import type { Recall } from "../../files/parameters/codeCache.js"
import { runTask, type Task, waitFor } from "../../scheduler/tasks.js"
import { bytesPerPair, Limits } from "../../services/Limits.js"
import { newCells, SMALL_END } from "../../tree/packed.js"
import type { Pair, Tree } from "../../tree/pair.js"
import { unpack } from "../../tree/unpack.js"
import type { Work } from "../../tree/work.js"
import { FIRST_OLD } from "../heap/addresses.js"
import { shifting } from "../heap/heap.js"
import { areSameWords, decode, type Image, wordsOf } from "./format.js"
import { nameOf } from "./identity.js"
import type { Store } from "./store.js"

/** The code file that a program came from. */
export interface Origin {
  /** The file's bytes, as an image holds them. */
  readonly source: Int32Array
  /** The name of the program's image. */
  readonly name: string
  /** The image that the program was taken from, until a machine has used it. */
  image: Image | undefined
}

const origins = new WeakMap<Pair, Origin>()

/** Where a program came from, if it was read under the cache. */
export const originOf = (program: Pair): Origin | undefined => origins.get(program)

/** A smaller file is decoded in under a millisecond. Its image is found by its tree, as any other program's is. */
const LEAST_BYTES = 1 << 12
/** A byte of a code file spells at most this many pairs. */
const PAIRS_PER_BYTE = 3

/**
 * The program in an image. A program is the first thing that a machine interns, so its pairs are the image's first
 * cells, each after its halves. That is a packed tree (`tree/packed.ts`), but for where the addresses start.
 */
function* programIn({ cells, program, programCells }: Image): Work<Tree> {
  const packed = newCells(programCells)
  const shift = SMALL_END - FIRST_OLD
  yield* shifting(cells.subarray(0, 2 * programCells), packed.subarray(SMALL_END), FIRST_OLD, shift)
  return unpack({ cells: packed, root: program + shift })
}

function* recalling<E>(
  store: Store,
  bytes: Uint8Array,
  decoding: Effect.Effect<Tree, E>,
  key: string,
): Task<Tree, E> {
  const source = wordsOf(bytes)
  const name = yield* nameOf(source, key)
  const saved = yield* waitFor(store.read(name))
  let image = saved && (yield* decode(saved))
  // A long file can hold a tiny program, after a long preamble. The cells of an image do not include those of such a tree.
  if (image && !(image.programCells > 0 && (yield* areSameWords(image.source, source)))) image = undefined
  const program = yield* image ? programIn(image) : waitFor(decoding)
  if (program !== null) origins.set(program, { source, name, image })
  return program
}

/** Looks for a code file's program in a store's images before it decodes the file. */
export const recallFrom =
  (store: Store): Recall =>
  (bytes, decoding) =>
    Effect.flatMap(Limits, ({ memory, recursionDepth, inputSize }) => {
      // If a limit might refuse the file, decoding has to decide that, as it does without the cache.
      const isSureToFit = bytes.length <= Math.min(inputSize, memory / (PAIRS_PER_BYTE * bytesPerPair))
      return bytes.length >= LEAST_BYTES && bytes.length < store.maxBytes && isSureToFit
        ? runTask(() => recalling(store, bytes, decoding, `file ${memory} ${recursionDepth}`))
        : decoding
    })
