/**
 * Extracts Ursala's archives, the compressed form of a library. To compress a tree, the compiler repeatedly cuts out a
 * subtree that occurs often, and records the places where it was as a pointer.
 *
 * So an archive is `((pointer, subtree), rest)`, and putting the subtree at each of the pointer's leaves in `rest` gives
 * another archive. The last one is `(nil, contents)`.
 */
import { Pile } from "../tree/pile.js"
import { join, type Pair, type Tree, unit } from "../tree/Tree.js"
import { STRIDE, type Work } from "../tree/work.js"

/** The contents of an archive, if it is one and restoring it takes no more than `maxPairs` new pairs. */
export function* extracting(
  archive: Tree,
  maxPairs: number,
): Work<{ contents: Tree } | "invalid" | "too large"> {
  let pairs = 0
  let tree = archive
  while (tree?.head) {
    const { head: pointer, tail: subtree } = tree.head
    if (pointer === null) return "invalid"
    // A pointer can be too deep to recurse on, so the walk has a stack. Each entry is a pointer with the tree that it
    // points into, or a mark that the last two results are to be joined.
    const pending = new Pile<readonly [Tree, Tree] | "join">()
    const results = new Pile<Tree>()
    pending.push([pointer, tree.tail])
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      if (next === "join") {
        const tail = results.pop()!
        results.push(join(results.pop()!, tail))
        continue
      }
      const [path, store] = next
      if (path === null) {
        results.push(store)
        continue
      }
      if (++pairs > maxPairs) return "too large"
      if (pairs % (STRIDE >> 2) === 0) yield
      if (path === unit) results.push(subtree)
      else for (const step of stepsOf(path, store)) pending.push(step)
    }
    tree = results.pop()!
  }
  return tree === null ? "invalid" : { contents: tree.tail }
}

/** The entries for a pointer's halves, in the order to push them. A tree that is too small grows, as under `assign`. */
const stepsOf = (path: Pair, store: Tree) =>
  ["join", [path.tail, store?.tail ?? null], [path.head, store?.head ?? null]] as const
