/** Lays out nested terms as text. Terms unfold on demand, so the work depends on the limit and not on their size. */

/** A word, or some terms between brackets. `parts` starts afresh on each call. */
export type Term =
  string | { readonly open: string; readonly parts: () => Iterator<Term>; readonly close: string }

interface Frame {
  readonly parts: Iterator<Term>
  readonly close: string
  isFirst: boolean
}

const ELLIPSIS = "..."

/** Stops at the first point past `limit`. `breakWidth` is the line's width, or undefined for one line. */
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

/** At most `limit` characters. A term wider than the rest of its line has each part on a line of its own. */
export const layOut = (term: Term, limit: number, width: number): string => {
  const text = write(term, limit, width < limit ? width : undefined)
  return text.length <= limit
    ? text
    : (text.slice(0, Math.max(0, limit - ELLIPSIS.length)) + ELLIPSIS).slice(0, limit)
}
