/**
 * Converts between lists and arrays. A list is a tree: either nil (`null`), or the pair of its first item and the rest.
 * A list that is shared out among workers may have millions of items, so each conversion is a `Work`, a generator that
 * yields now and then to let other fibers run.
 */
import { Cursor } from "../tree/cursor.js"
import { join, type Tree } from "../tree/Tree.js"
import { STRIDE, type Work } from "../tree/work.js"

/**
 * A large list may be packed, which means stored in a typed array rather than as objects. Taking an item out of such a
 * list may make up to a thousand objects, so `itemsOf` pauses after only this many items.
 */
const ITEMS_PER_PAUSE = 128

/** `Tree.toArray` as pausable work. */
export function* itemsOf(list: Tree): Work<Array<Tree>> {
  const items: Array<Tree> = []
  for (const rest = Cursor.at(list); !rest.isNil; rest.advance())
    if (items.push(rest.head().tree()) % ITEMS_PER_PAUSE === 0) yield
  return items
}

/** `Tree.fromIterable` as pausable work. */
export function* listOf(items: ReadonlyArray<Tree>): Work<Tree> {
  let list: Tree = null
  for (let count = items.length; count > 0; count--) {
    list = join(items[count - 1]!, list)
    if (count % STRIDE === 0) yield
  }
  return list
}

/** Pairs the first item with the second, the third with the fourth, and so on. An odd last item is left out. */
export function* pairsOf(items: ReadonlyArray<Tree>): Work<Array<Tree>> {
  const pairs: Array<Tree> = []
  for (let at = 0; at + 1 < items.length; at += 2)
    if (pairs.push(join(items[at]!, items[at + 1]!)) % STRIDE === 0) yield
  return pairs
}
