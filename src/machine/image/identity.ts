/**
 * Which image belongs to a program.
 *
 * A hash of the program finds the file. Two programs can be made to share a hash, so it is never trusted: the program
 * inside the image is then compared with the real one, pair by pair.
 */
import { hashOfPair } from "../../tree/hashes.js"
import { type Packed, SMALL_END } from "../../tree/packed.js"
import { inStrides, type Work } from "../../tree/work.js"
import { FIRST_OLD } from "../heap/addresses.js"
import type { Configuration } from "../interpreter/vm.js"
import { BUILD_ID } from "./build.js"
import { Checksum, type Image } from "./format.js"

/**
 * All that a remembered answer depends on, beside the call itself. A call that fits within one run's limits might
 * overflow in another's, and a call that is remembered outside `Profile.gather` might contain a `profile`.
 */
export const keyOf = ({ version, limits, rows }: Configuration): string =>
  [BUILD_ID, version, limits.memory, limits.recursionDepth, rows === undefined ? "plain" : "profiled"].join(
    " ",
  )

const hex = (word: number): string => (word >>> 0).toString(16).padStart(8, "0")

/** The name of the image of a program under a key: 16 hexadecimal digits. It does not depend on what the program shares. */
export function* nameOf({ cells, root }: Packed, key: string): Work<string> {
  const hashes = new Int32Array(root / 2 + 1)
  yield* inStrides(1, hashes.length, (from, to) => {
    for (let cell = from; cell < to; cell++)
      hashes[cell] = hashOfPair(hashes[cells[2 * cell]! >> 1]!, hashes[cells[2 * cell + 1]! >> 1]!)
  })
  return hex(hashes[root / 2]!) + hex(new Checksum(key).high)
}

/**
 * Whether an image's program is this one.
 *
 * The image is interned, so each pair of the program can equal only one of its cells. A packed pair comes after its
 * halves. So one pass down from the root finds the cell that each pair must be, or finds a contradiction.
 */
export function* isImageOf(image: Image, { cells, root }: Packed): Work<boolean> {
  const counterparts = new Int32Array(root / 2 + 1)
  const match = (pair: number, address: number): boolean => {
    if (pair < SMALL_END || address < FIRST_OLD) return pair === address
    return (counterparts[pair >> 1] ||= address) === address
  }
  let isEqual = match(root, image.program)
  yield* inStrides(0, (root - SMALL_END) / 2 + 1, (from, to) => {
    for (let pair = root - 2 * from; isEqual && pair > root - 2 * to; pair -= 2) {
      const place = counterparts[pair >> 1]! - FIRST_OLD
      isEqual = match(cells[pair]!, image.cells[place]!) && match(cells[pair | 1]!, image.cells[place + 1]!)
    }
  })
  return isEqual
}
