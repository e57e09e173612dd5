/**
 * Lays out nested terms as text, breaking lines that are too wide. A tree that shares its parts can stand for far more
 * text than would fit in memory, so a term gives its parts only on demand, and the work ends at a limit on the length.
 */

/** A word, or some terms between brackets. `parts` starts afresh on each call. */
export type Term =
  string | { readonly open: string; readonly parts: () => Iterator<Term>; readonly close: string }

/** A term whose opening bracket has been written, and whose closing one has not. */
interface Frame {
  readonly parts: Iterator<Term>
  readonly close: string
  isFirst: boolean
}

const ELLIPSIS = "..."

/** Writes a term until it ends or the text is longer than `limit`. Without a `breakWidth` it all goes on one line. */
const write = (root: Term, limit: number, breakWidth?: number): string => {
  const frames: Array<Frame> = [{ parts: [root].values(), close: "", isFirst: true }]
  let text = ""
  while (frames.length > 0 && text.length <= limit) {
    const frame = frames[frames.length - 1]!
    const next = frame.parts.next()
    if (next.done) {
      text += frame.close
      frames.pop()
      continue
    }
    if (!frame.isFirst) text += breakWidth === undefined ? ", " : ","
    frame.isFirst = false
    let term = next.value
    if (breakWidth !== undefined) {
      // Indentation stops growing halfway across, or deep programs would be nothing but blanks.
      const indent = Math.min(2 * (frames.length - 1), Math.floor(breakWidth / 2))
      if (frames.length > 1) text += `\n${" ".repeat(indent)}`
      const line = write(term, breakWidth - indent)
      if (line.length <= breakWidth - indent) term = line
    }
    if (typeof term === "string") text += term
    else {
      text += term.open
      frames.push({ parts: term.parts(), close: term.close, isFirst: true })
    }
  }
  return text
}

/** Gives at most `limit` characters. A term wider than the rest of its line has each part on a line of its own. */
export const layOut = (term: Term, limit: number, width: number): string => {
  const text = write(term, limit, width < limit ? width : undefined)
  return text.length <= limit
    ? text
    : (text.slice(0, Math.max(0, limit - ELLIPSIS.length)) + ELLIPSIS).slice(0, limit)
}
