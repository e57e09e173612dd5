/**
 * Transposition in place, with a fixed amount of scratch memory.
 *
 * Following the cycles of the permutation item by item would miss the cache at every step. So a tall matrix
 * is cut into strips of rows that fit the scratch area, and each strip is transposed through it. That leaves
 * runs of items that are already in their final order, and only whole runs go round the cycles. A wide matrix
 * takes the same steps backwards.
 */

/** Items move as 32-bit words where their size and alignment allow, and otherwise as bytes. */
export type Words = Int32Array | Uint8Array

/** A matrix's memory as words, with the number of words in an item. */
export interface Items {
  readonly words: Words
  readonly width: number
}

export const itemsOf = (view: ArrayBufferView, count: number, itemSize: number): Items =>
  itemSize % 4 === 0 && view.byteOffset % 4 === 0
    ? { words: new Int32Array(view.buffer, view.byteOffset, (count * itemSize) / 4), width: itemSize / 4 }
    : { words: new Uint8Array(view.buffer, view.byteOffset, count * itemSize), width: itemSize }

/** Working memory: room for words in transit, and one bit for each of the first runs to say that it moved. */
export interface Scratch {
  readonly spare: ArrayBuffer
  readonly moved: Uint8Array
}

let sharedScratch: Scratch | undefined

/** One is enough, because a transposition never gives way to another. */
const defaultScratch = (): Scratch =>
  (sharedScratch ??= { spare: new ArrayBuffer(1 << 19), moved: new Uint8Array(1 << 17) })

const TILE = 32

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
const transposeEach = (
  { words, width }: Items,
  count: number,
  rows: number,
  cols: number,
  spare: Words,
): void => {
  if (rows === 1 || cols === 1) return
  const size = rows * cols * width
  for (let start = 0; start < count * size; start += size) {
    spare.set(words.subarray(start, start + size))
    copyTransposed(spare, rows, cols, width, words, start, rows * width)
  }
}

/** Transposes a matrix of runs, `run` words each, by moving them round the cycles of the permutation. */
const followCycles = (
  words: Words,
  rows: number,
  cols: number,
  run: number,
  spare: Words,
  moved: Uint8Array,
): void => {
  if (rows === 1 || cols === 1) return
  const marked = moved.length * 8
  const sourceOf = (place: number): number => (place % rows) * cols + Math.floor(place / rows)
  // A cycle moves when its lowest place comes up. Beyond the marks, only a walk round it can tell.
  const isLowest = (first: number): boolean => {
    if (first < marked) return (moved[first >> 3]! & (1 << (first & 7))) === 0
    let place = sourceOf(first)
    while (place > first) place = sourceOf(place)
    return place === first
  }

  moved.fill(0, 0, Math.ceil((rows * cols) / 8))
  for (let first = 0, remaining = rows * cols; remaining > 0; first++) {
    if (!isLowest(first)) continue
    for (let offset = 0; offset < run; offset += spare.length) {
      const length = Math.min(spare.length, run - offset)
      spare.set(words.subarray(first * run + offset, first * run + offset + length))
      for (let place = first; ; ) {
        if (offset === 0) remaining--
        if (place < marked) moved[place >> 3]! |= 1 << (place & 7)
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

const transposeTall = (
  items: Items,
  rows: number,
  cols: number,
  strip: number,
  spare: Words,
  moved: Uint8Array,
): void => {
  const { words, width } = items
  const strips = Math.floor(rows / strip)
  transposeEach(items, strips, strip, cols, spare)
  followCycles(words, strips, cols, strip * width, spare, moved)
  if (rows % strip === 0) return
  // The rows left over become the last columns: spread the new rows apart to make room for them.
  const filled = strips * strip * width
  spare.set(words.subarray(cols * filled))
  for (let row = cols - 1; row > 0; row--)
    words.copyWithin(row * rows * width, row * filled, (row + 1) * filled)
  copyTransposed(spare, rows % strip, cols, width, words, filled, rows * width)
}

const transposeWide = (
  items: Items,
  rows: number,
  cols: number,
  strip: number,
  spare: Words,
  moved: Uint8Array,
): void => {
  const { words, width } = items
  const strips = Math.floor(cols / strip)
  if (cols % strip !== 0) {
    // The columns left over become the last rows: take them out, and close the gaps.
    const filled = strips * strip * width
    for (let row = 0; row < rows; row++) {
      const start = row * cols * width
      spare.set(words.subarray(start + filled, start + cols * width), row * (cols % strip) * width)
      words.copyWithin(row * filled, start, start + filled)
    }
    copyTransposed(spare, rows, cols % strip, width, words, rows * filled, rows * width)
  }
  followCycles(words, rows, strips, strip * width, spare, moved)
  transposeEach(items, strips, rows, strip, spare)
}

/** Turns a `rows` by `cols` matrix in row-major order into its transpose. */
export const transpose = (items: Items, rows: number, cols: number, scratch?: Scratch): void => {
  const { spare: memory, moved } = scratch ?? defaultScratch()
  const spare = items.words instanceof Int32Array ? new Int32Array(memory) : new Uint8Array(memory)
  const fitting = Math.floor(spare.length / (Math.min(rows, cols) * items.width))
  const strip = Math.max(1, Math.min(fitting, Math.max(rows, cols)))
  if (rows >= cols) transposeTall(items, rows, cols, strip, spare, moved)
  else transposeWide(items, rows, cols, strip, spare, moved)
}

/** Copies one triangle of an `n` by `n` matrix over the other, a tile at a time for the cache's sake. */
export const reflect = ({ words, width }: Items, n: number, fromUpper: boolean): void => {
  for (let top = 0; top < n; top += TILE) {
    for (let col = top + 1; col < n; col++) {
      for (let row = top; row < Math.min(top + TILE, col); row++) {
        const upper = (row * n + col) * width
        const lower = (col * n + row) * width
        const from = fromUpper ? upper : lower
        const to = fromUpper ? lower : upper
        for (let word = 0; word < width; word++) words[to + word] = words[from + word]!
      }
    }
  }
}
