import { join, type Tree } from "../../src/tree/Tree.js"

/** Every tree of at most this many pairs, the smallest first. */
export const treesUpTo = (most: number): Array<Tree> => {
  const bySize: Array<Array<Tree>> = [[null]]
  for (let size = 1; size <= most; size++) {
    bySize.push(
      bySize.flatMap((heads, inHead) =>
        heads.flatMap((head) => bySize[size - 1 - inHead]!.map((tail) => join(head, tail))),
      ),
    )
  }
  return bySize.flat()
}
