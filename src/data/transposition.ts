/**
 * Transposition in place, with a fixed amount of scratch memory.
 *
 * Following the cycles of the permutation item by item would miss the cache at every step. So a tall matrix
 * is cut into strips of rows that fit the scratch area, and each strip is transposed through it. That leaves
 * runs of items that are already in their final order, and only whole runs go round the cycles. A wide matrix
 * takes the same steps backwards.
 */

import { Pacer, type Work } from "../tree/work.js"

/** Items move as 32-bit words where their size and alignment allow, and otherwise as bytes. */
export type Words = Int32Array | Uint8Array

/** A matrix's memory as words, with the number of words in an item. */
export interface Items {
  readonly words: Words
  readonly width: number
}

/** The first `count` items of an array, as words. */
export const itemsOf = (view: ArrayBufferView, count: number, itemSize: number): Items =>
  itemSize % 4 === 0 && view.byteOffset % 4 === 0
    ? { words: new Int32Array(view.buffer, view.byteOffset, (count * itemSize) / 4), width: itemSize / 4 }
    : { words: new Uint8Array(view.buffer, view.byteOffset, count * itemSize), width: itemSize }

/** The working memory of one transposition. */
export interface Scratch {
  /** Holds the words that are being moved. */
  readonly spare: ArrayBuffer
  /** Has a bit for each run, as far as it reaches, that says whether the run has been moved. */
  readonly moved: Uint8Array
}

/** The scratch area of the last transposition that ended. Another is needed only while two overlap. */
let idleScratch: Scratch | undefined

/** What the steps of one transposition share. */
interface Workspace {
  readonly spare: Words
  readonly moved: Uint8Array
  readonly pacer: Pacer
}

/** How many rows are gone through together, so that the cache lines that they use stay loaded. */
const TILE = 32

/** Moving this many adjacent words takes about as long as visiting one pair. */
const WORDS_PER_PAIR = 16

/** Writes the transpose of the whole of `source` to `target` from `start`, with its rows `stride` words apart. */
const copyTransposed = (
  source: Words,
  rows: number,
  cols: number,
  width: number,
  target: Words,
  start: number,
  stride: number,
): void => {
  const step = cols * width
  for (let top = 0; top < rows; top += TILE) {
    const height = Math.min(TILE, rows - top)
    for (let col = 0; col < cols; col++) {
      let from = top * step + col * width
      let to = start + col * stride + top * width
      const end = to + height * width
      if (width === 2) {
        // Doubles, the usual case, are worth a loop without another inside it.
        for (; to < end; to += 2, from += step) {
          target[to] = source[from]!
          target[to + 1] = source[from + 1]!
        }
      } else {
        for (; to < end; to += width, from += step) {
          for (let word = 0; word < width; word++) target[to + word] = source[from + word]!
        }
      }
    }
  }
}

/** Transposes each of `count` consecutive matrices, any one of which fits in `spare`. */
function* transposeEach(
  { words, width }: Items,
  count: number,
  rows: number,
  cols: number,
  { spare, pacer }: Workspace,
): Work<void> {
  if (rows === 1 || cols === 1) return
  const size = rows * cols * width
  for (let start = 0; start < count * size; start += size) {
    spare.set(words.subarray(start, start + size))
    copyTransposed(spare, rows, cols, width, words, start, rows * width)
    if (pacer.isDueAfter(size)) yield
  }
}

/** Transposes a matrix of runs, `run` words each, by moving them round the cycles of the permutation. */
function* followCycles(
  words: Words,
  rows: number,
  cols: number,
  run: number,
  { spare, moved, pacer }: Workspace,
): Work<void> {
  if (rows === 1 || cols === 1) return
  const marked = moved.length * 8
  const sourceOf = (place: number): number => (place % rows) * cols + Math.floor(place / rows)

  moved.fill(0, 0, Math.ceil((rows * cols) / 8))
  for (let first = 0, remaining = rows * cols; remaining > 0; first++) {
    // Each cycle is moved once, starting from its lowest place. A place with a mark is the lowest if it has not been moved.
    // For a place beyond the marks, only a walk round the cycle can tell.
    if (first < marked) {
      if (moved[first >> 3]! & (1 << (first & 7))) continue
    } else {
      let place = first
      do {
        place = sourceOf(place)
        if (pacer.isDueAfter(1)) yield
      } while (place > first)
      if (place < first) continue
    }
    for (let offset = 0; offset < run; offset += spare.length) {
      const length = Math.min(spare.length, run - offset)
      spare.set(words.subarray(first * run + offset, first * run + offset + length))
      for (let place = first; ; ) {
        if (offset === 0) remaining--
        if (place < marked) moved[place >> 3]! |= 1 << (place & 7)
        if (pacer.isDueAfter(4 + Math.ceil(length / WORDS_PER_PAIR))) yield
        const source = sourceOf(place)
        if (source === first) {
          words.set(spare.subarray(0, length), place * run + offset)
          break
        }
        words.copyWithin(place * run + offset, source * run + offset, source * run + offset + length)
        place = source
      }
    }
  }
}

/** Moves a range of words to a place that may overlap it, a spare's worth at a time. */
function* move(
  words: Words,
  to: number,
  from: number,
  length: number,
  { spare, pacer }: Workspace,
): Work<void> {
  for (let done = 0; done < length; done += spare.length) {
    const count = Math.min(spare.length, length - done)
    const offset = to < from ? done : length - done - count
    words.copyWithin(to + offset, from + offset, from + offset + count)
    if (pacer.isDueAfter(Math.ceil(count / WORDS_PER_PAIR))) yield
  }
}

/** Transposes a matrix with at least as many rows as columns, in strips of `strip` rows. */
function* transposeTall(
  items: Items,
  rows: number,
  cols: number,
  strip: number,
  workspace: Workspace,
): Work<void> {
  const { spare } = workspace
  const { words, width } = items
  const strips = Math.floor(rows / strip)
  yield* transposeEach(items, strips, strip, cols, workspace)
  yield* followCycles(words, strips, cols, strip * width, workspace)
  if (rows % strip === 0) return
  // The rows left over become the last columns: spread the new rows apart to make room for them.
  const filled = strips * strip * width
  spare.set(words.subarray(cols * filled))
  for (let row = cols - 1; row > 0; row--)
    yield* move(words, row * rows * width, row * filled, filled, workspace)
  copyTransposed(spare, rows % strip, cols, width, words, filled, rows * width)
}

/** Transposes a matrix with more columns than rows, in strips of `strip` columns. */
function* transposeWide(
  items: Items,
  rows: number,
  cols: number,
  strip: number,
  workspace: Workspace,
): Work<void> {
  const { spare } = workspace
  const { words, width } = items
  const strips = Math.floor(cols / strip)
  if (cols % strip !== 0) {
    // The columns left over become the last rows: take them out, and close the gaps.
    const filled = strips * strip * width
    for (let row = 0; row < rows; row++) {
      const start = row * cols * width
      spare.set(words.subarray(start + filled, start + cols * width), row * (cols % strip) * width)
      yield* move(words, row * filled, start, filled, workspace)
    }
    copyTransposed(spare, rows, cols % strip, width, words, rows * filled, rows * width)
  }
  yield* followCycles(words, rows, strips, strip * width, workspace)
  yield* transposeEach(items, strips, rows, strip, workspace)
}

/** Turns a `rows` by `cols` matrix in row-major order into its transpose. Tests pass a small `scratch` of their own. */
export function* transpose(items: Items, rows: number, cols: number, scratch?: Scratch): Work<void> {
  if (rows <= 1 || cols <= 1) return
  const own = scratch ?? idleScratch ?? { spare: new ArrayBuffer(1 << 19), moved: new Uint8Array(1 << 17) }
  if (scratch === undefined) idleScratch = undefined
  const spare = items.words instanceof Int32Array ? new Int32Array(own.spare) : new Uint8Array(own.spare)
  const fitting = Math.floor(spare.length / (Math.min(rows, cols) * items.width))
  const strip = Math.max(1, Math.min(fitting, Math.max(rows, cols)))
  const workspace = { spare, moved: own.moved, pacer: new Pacer() }
  yield* (rows >= cols ? transposeTall : transposeWide)(items, rows, cols, strip, workspace)
  if (scratch === undefined) idleScratch = own
}

/** Copies one triangle of an `n` by `n` matrix over the other. */
export function* reflect(items: Items, n: number, fromUpper: boolean): Work<void> {
  const pacer = new Pacer()
  for (let top = 0; top < n; top += TILE) {
    for (let col = top + 1; col < n; col++) {
      const bottom = Math.min(top + TILE, col)
      reflectColumn(items, n, fromUpper, col, top, bottom)
      if (pacer.isDueAfter((bottom - top) * items.width)) yield
    }
  }
}

/** Reflects the part of a column of the upper triangle from row `top` up to `bottom`. */
const reflectColumn = (
  { words, width }: Items,
  n: number,
  fromUpper: boolean,
  col: number,
  top: number,
  bottom: number,
): void => {
  for (let row = top; row < bottom; row++) {
    const upper = (row * n + col) * width
    const lower = (col * n + row) * width
    const from = fromUpper ? upper : lower
    const to = fromUpper ? lower : upper
    for (let word = 0; word < width; word++) words[to + word] = words[from + word]!
  }
}
