/**
 * Encodes a tree as bytes, to send it to or from a worker (another thread or process). Avram's file format would spell
 * out a shared subtree once for each use, which can be exponential, so a tree travels in the packed form of
 * `tree/packed.ts`, which keeps sharing.
 *
 * A packed tree is an array of integers, `cells`. Each pair has an even address `a`, and the addresses of its head and
 * tail are in `cells[a]` and `cells[a + 1]`. Every such array begins with the same small trees, which are nil and all
 * those of up to seven pairs. They fill the addresses below `SMALL_END`.
 *
 * The encoding is a sequence of little-endian 32-bit addresses: the root, and then the head and tail of each pair. The
 * small trees are left out, since the receiver has them already.
 */
import { countOf, newCells, SMALL_END } from "../tree/packed.js"
import { packInSlices, type Tree } from "../tree/pair.js"
import { smallJoin } from "../tree/smallTrees.js"
import { unpack } from "../tree/unpack.js"
import { inStrides, type Work } from "../tree/work.js"

const ROOT_BYTES = 4
const PAIR_BYTES = 8

/** Where the cell with this address lies in the encoding. */
const offsetOf = (address: number): number => ROOT_BYTES + 4 * (address - SMALL_END)

/** How many pairs an encoded tree has. */
export const pairsInEncoding = (bytes: Uint8Array): number => (bytes.length - ROOT_BYTES) / PAIR_BYTES

/** How many pairs a tree's encoding would have. A shared subtree counts once. */
export function* pairsIn(tree: Tree): Work<number> {
  return countOf(yield* packInSlices(tree))
}

/** The bytes of a tree. */
export function* encodeTree(tree: Tree): Work<Uint8Array> {
  const { cells, root } = yield* packInSlices(tree)
  // The root is the last pair and takes two cells, unless the whole tree is a small one.
  const end = Math.max(root + 2, SMALL_END)
  const view = new DataView(new ArrayBuffer(offsetOf(end)))
  view.setInt32(0, root, true)
  yield* inStrides(SMALL_END, end, (from, to) => {
    for (let at = from; at < to; at++) view.setInt32(offsetOf(at), cells[at]!, true)
  })
  return new Uint8Array(view.buffer)
}

const isAddressBelow = (address: number, end: number): boolean =>
  address >= 0 && address < end && address % 2 === 0

/**
 * The tree in some bytes, or undefined if they are malformed. The bytes may come from another machine, so this checks
 * what other code assumes of a packed tree: each pair comes after its halves, none repeats a small tree, and the root
 * is last.
 */
export function* decodeTree(bytes: Uint8Array): Work<Tree | undefined> {
  const pairs = pairsInEncoding(bytes)
  if (!Number.isInteger(pairs)) return undefined
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const cells = newCells(pairs)
  const root = view.getInt32(0, true)
  let isWellFormed = pairs === 0 ? isAddressBelow(root, SMALL_END) : root === cells.length - 2
  yield* inStrides(SMALL_END, cells.length, (from, to) => {
    for (let at = from; at < to; at += 2) {
      const head = (cells[at] = view.getInt32(offsetOf(at), true))
      const tail = (cells[at + 1] = view.getInt32(offsetOf(at + 1), true))
      // `smallJoin` takes the trees' numbers, which are half their addresses, and gives 0 unless their pair is small.
      const isSmall = smallJoin(head >> 1, tail >> 1) !== 0
      isWellFormed &&= isAddressBelow(head, at) && isAddressBelow(tail, at) && !isSmall
    }
  })
  return isWellFormed ? unpack({ cells, root }) : undefined
}
