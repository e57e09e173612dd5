/**
 * Decides which image belongs to a program. An image is a saved copy of a program and its memoised calls (`format.ts`).
 *
 * A hash of the program finds the file. Two programs can be made to share a hash, so it is never trusted: the program
 * inside the image is then compared with the real one, pair by pair.
 *
 * The real program comes packed in an array (`tree/packed.ts`), where the pair at an even address `a` has the halves
 * `cells[a]` and `cells[a + 1]`. An image's cells are laid out likewise, but start at the address `FIRST_OLD`.
 * Addresses below `SMALL_END` are the trees of at most seven pairs, and mean the same in both.
 */
import { type Packed, SMALL_END } from "../../tree/packed.js"
import { STRIDE, type Work } from "../../tree/work.js"
import { FIRST_OLD } from "../heap/addresses.js"
import type { Configuration } from "../interpreter/vm.js"
import { checksumOf, type Image } from "./format.js"

/**
 * The key of an image, which is all that a remembered answer depends on beside the call and the build. A call that fits within
 * one run's limits might overflow in another's, and a call that is remembered outside `Profile.gather` might contain a
 * `profile`.
 */
export const keyOf = ({ version, limits, rows }: Configuration): string =>
  [version, limits.memory, limits.recursionDepth, rows === undefined ? "plain" : "profiled"].join(" ")

const hex = (word: number): string => (word >>> 0).toString(16).padStart(8, "0")

/** The name of an image, from the words of its program or of its code file, and a key: 16 hexadecimal digits. */
export function* nameOf(words: Int32Array, key: string): Work<string> {
  const { low, high } = yield* checksumOf(words, key)
  return hex(low) + hex(high)
}

/**
 * Whether an image's program is this one.
 *
 * An image holds each tree only once, so each pair of the program can equal only one of its cells, its counterpart. A
 * packed pair comes after its halves. So one pass down from the root finds the counterpart that each pair must have, or
 * finds a contradiction.
 */
export function* isImageOf(image: Image, { cells, root }: Packed): Work<boolean> {
  if (root < SMALL_END) return image.program === root
  const counterparts = new Int32Array(root / 2 + 1)
  counterparts[root / 2] = image.program
  for (let end = root + 2; end > SMALL_END; end -= 4 * STRIDE, yield)
    if (!matchRange(image.cells, cells, counterparts, Math.max(end - 4 * STRIDE, SMALL_END), end))
      return false
  return true
}

/** Goes down through some of the program's words, each of which is one half of a pair, and gives false at a contradiction. */
const matchRange = (
  saved: Int32Array,
  packed: Int32Array,
  counterparts: Int32Array,
  from: number,
  to: number,
): boolean => {
  for (let at = to - 1; at >= from; at--) {
    const half = packed[at]!
    const savedHalf = saved[counterparts[at >> 1]! - FIRST_OLD + (at & 1)]!
    // A small half must be the same in both. Any other gets its counterpart here, or must agree with the one it has.
    const isMatch =
      half < SMALL_END
        ? savedHalf === half
        : savedHalf >= FIRST_OLD && (counterparts[half >> 1] ||= savedHalf) === savedHalf
    if (!isMatch) return false
  }
  return true
}
