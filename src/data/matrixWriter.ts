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

/** Builds the list for one row. A list is built from its end, so the columns and the bytes of each item go backwards. */
function* writeRow(
  builder: Builder,
  bytes: Uint8Array,
  layout: Layout,
  row: number,
  size: number,
  pacer: Pacer,
): Work<Built> {
  const table = standardTable()
  const nil = builder.small(0)
  const first = firstColumn(layout, row)
  let list = nil
  for (let col = endColumn(layout, row) - 1; col >= first; col--) {
    const start = layout.indexOf(row, col) * size
    let item = nil
    for (let end = start + size; end > start; end -= STRIDE) {
      const from = Math.max(end - STRIDE, start)
      item = builder.string(bytes, from, end, table, item)
      if (pacer.isDueAfter(end - from + 1)) yield
    }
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
  const builder = builderFor(pairs)
  return builder.finish(yield* writeRow(builder, bytes, rectangularLayout(1, count), 0, size, new Pacer()))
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
  const builder = builderFor(pairs)
  const pacer = new Pacer()
  let list = builder.small(0)
  for (let row = layout.rows - 1; row >= 0; row--) {
    list = builder.join(yield* writeRow(builder, bytes, layout, row, size, pacer), list)
    if (pacer.isDueAfter(4)) yield
  }
  return builder.finish(list)
}
