/** Turns the bytes of an array into a list of values, or a list of rows of values. The dimensions are already checked. */
import type { MemoryOverflow } from "../errors/machine.js"
import type { Task } from "../scheduler/tasks.js"
import { bytesPerPair, type Settings } from "../services/Limits.js"
import type { Tree } from "../tree/pair.js"
import { Pacer, STRIDE, type Work } from "../tree/work.js"
import { type Builder, type Built, builderFor } from "./builder.js"
import { standardTable } from "./characters.js"
import { overflow } from "./conversion.js"
import { endColumn, firstColumn, type Layout, rectangularLayout } from "./layouts.js"

/** What the rows of one conversion have in common. */
interface Writer {
  readonly builder: Builder
  readonly bytes: Uint8Array
  readonly layout: Layout
  readonly size: number
  readonly pacer: Pacer
  /**
   * In a large array, the list for each value of an item's last two bytes that has occurred. On a little-endian host those
   * are a number's most significant bytes, and so repeat. Sharing their lists saves two of the nine pairs that a double takes.
   */
  readonly endings: Array<Built | undefined> | undefined
}

/** How many values two bytes can have. An array needs more items than this to repay the table of endings. */
const ENDINGS = 1 << 16

const writerFor = (bytes: Uint8Array, layout: Layout, size: number, pairs: number): Writer => ({
  builder: builderFor(pairs),
  bytes,
  layout,
  size,
  pacer: new Pacer(),
  endings: size >= 2 && layout.count > ENDINGS ? Array.from({ length: ENDINGS }) : undefined,
})

/** Builds the list for one row. A list is built from its end, so the columns and the bytes of each item go backwards. */
function* writeRow({ builder, bytes, layout, size, pacer, endings }: Writer, row: number): Work<Built> {
  const table = standardTable()
  const nil = builder.small(0)
  const first = firstColumn(layout, row)
  let list = nil
  for (let col = endColumn(layout, row) - 1; col >= first; col--) {
    const start = layout.indexOf(row, col) * size
    let end = start + size
    let item = nil
    if (endings !== undefined) {
      end -= 2
      item = endings[(bytes[end]! << 8) | bytes[end + 1]!] ??= builder.string(bytes, end, end + 2, table, nil)
    }
    do {
      const from = Math.max(end - STRIDE, start)
      item = builder.string(bytes, from, end, table, item)
      if (pacer.isDueAfter(end - from + 1)) yield
      end = from
    } while (end > start)
    list = builder.join(item, list)
  }
  return list
}

/** The list of the first `count` items. */
export function* writeVector(
  bytes: Uint8Array,
  count: number,
  size: number,
  { memory }: Settings,
): Task<Tree, MemoryOverflow> {
  const pairs = count * (size + 1)
  if (pairs * bytesPerPair > memory) return yield* overflow()
  const writer = writerFor(bytes, rectangularLayout(1, count), size, pairs)
  return writer.builder.finish(yield* writeRow(writer, 0))
}

/** The list of the rows. */
export function* writeMatrix(
  bytes: Uint8Array,
  layout: Layout,
  size: number,
  { memory }: Settings,
): Task<Tree, MemoryOverflow> {
  const pairs = layout.count * (size + 1) + layout.rows
  if (pairs * bytesPerPair > memory) return yield* overflow()
  const writer = writerFor(bytes, layout, size, pairs)
  const { builder, pacer } = writer
  let list = builder.small(0)
  for (let row = layout.rows - 1; row >= 0; row--) {
    list = builder.join(yield* writeRow(writer, row), list)
    if (pacer.isDueAfter(4)) yield
  }
  return builder.finish(list)
}
