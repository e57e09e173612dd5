/**
 * Checks the sizes and dimensions that callers give for an array. Each check returns the fault in words, if there is
 * one.
 */

/** Engines end the process rather than let an `Array` grow much beyond this length. */
export const LONGEST_ARRAY: number = 2 ** 26

/** Whether a number can count things. */
export const isCount = (value: number): boolean => Number.isInteger(value) && value >= 0

/** The size of a typed array's elements in bytes, or 1 for a `DataView`. */
export const elementSize = (view: ArrayBufferView): number =>
  "BYTES_PER_ELEMENT" in view && typeof view.BYTES_PER_ELEMENT === "number" ? view.BYTES_PER_ELEMENT : 1

/** An array's memory as bytes. */
export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength)

/** Checks the size of an item. */
export const sizeFault = (size: number): string | undefined =>
  isCount(size) && size > 0 ? undefined : `${size} is not an item size`

/** Checks the number of rows of a packed matrix. */
export const orderFault = (n: number): string | undefined =>
  isCount(n) && n > 0 ? undefined : `${n} is not a number of rows`

/** Checks that an array holds so many rows and columns of items of this size. */
export const dimensionFault = (
  view: ArrayBufferView,
  rows: number,
  cols: number,
  size: number,
): string | undefined => {
  const fault = sizeFault(size)
  if (fault !== undefined) return fault
  if (!isCount(rows) || !isCount(cols)) return `${isCount(rows) ? cols : rows} is not a number of items`
  const needed = rows * cols * size
  return needed > view.byteLength
    ? `the items take ${needed} bytes, and the array has ${view.byteLength}`
    : undefined
}
