/**
 * A large tree from a file or the machine stays packed, behind a pair whose halves are getters. Passing it on to
 * a file or the machine then needs no objects. A caller who goes far into it has it unpacked, once.
 */
import { countOf, type Packed, SMALL_END } from "./packed.js"
import { PART_OF_ARRAY, WHOLE_ARRAY } from "./packing.js"
import { Pair, packedForms, smallTrees, type Tree } from "./pair.js"

/** Smaller trees are unpacked at once. */
const MIN_PACKED = 1 << 10

/** Every tree in a packed array, by half its address. */
const unpackAll = ({ cells, root }: Packed): Array<Tree> => {
  const trees = [...smallTrees]
  for (let at = SMALL_END; at <= root; at += 2)
    trees.push(Pair.make(trees[cells[at]! >> 1]!, trees[cells[at | 1]! >> 1]!, 0))
  return trees
}

/** The tree of a packed array, every pair of which must be part of it. */
export const unpack = (whole: Packed): Tree => {
  const { cells, root } = whole
  let unpacked: Array<Tree> | undefined
  let gettersLeft = countOf(whole) < MIN_PACKED ? 0 : 32 + (countOf(whole) >> 8)
  const treeAt = (address: number): Tree => {
    if (address < SMALL_END) return smallTrees[address >> 1]!
    if (--gettersLeft < 0) return (unpacked ??= unpackAll(whole))[address >> 1]!
    const pair = Pair.make(null, null, address === root ? WHOLE_ARRAY : PART_OF_ARRAY)
    packedForms.set(pair, { cells, root: address })
    return Object.defineProperties(pair, { head: half(cells[address]!), tail: half(cells[address | 1]!) })
  }
  const half = (address: number): PropertyDescriptor => {
    let tree: Tree | undefined
    return { get: () => (tree ??= treeAt(address)) }
  }
  return treeAt(root)
}
