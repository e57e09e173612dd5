/**
 * Finds which libraries an Ursala source uses. The compiler looks for no file itself: each library must be named on its
 * command line. Giving it every library would make each compile much slower.
 */
import type { Work } from "../tree/work.js"

/** The libraries that the compiler's own script passes to every compile. */
const ALWAYS = ["std", "nat"]

/**
 * The libraries, of those available, that a source names on an `#import` line or before a dash, as in `flo-plus`. This
 * does not parse the source, so it also finds such words in comments and strings. A library too many does no harm.
 */
export function* librariesUsedBy(
  source: string,
  available: ReadonlyMap<string, unknown>,
): Work<Array<string>> {
  const used = new Set(ALWAYS.filter((name) => available.has(name)))
  let isImporting = false
  let tokens = 0
  for (const [token, word, dash] of source.matchAll(/#import\s*|\n|(\w+)(-)?/g)) {
    if (word === undefined) isImporting = token !== "\n"
    else if ((isImporting || dash !== undefined) && available.has(word)) used.add(word)
    if (++tokens % 4096 === 0) yield
  }
  return [...used]
}
