/** Converts long strings to and from UTF-8 a piece at a time, without ever cutting a character in two. */
import { type Pacer, STRIDE, type Work } from "../tree/work.js"
import { isContinuation, toExactText, writeBytes } from "./bytes.js"

/** The most UTF-16 code units in a piece, or one more to keep a surrogate pair together. */
const PIECE = STRIDE

/**
 * Where {@link encodePiece} puts its bytes. They must be used before the next yield, since all callers share this
 * array.
 */
export const pieceBytes: Uint8Array = new Uint8Array(3 * (PIECE + 1))

/** Encodes a piece of a string into {@link pieceBytes}, and returns how many bytes it took. */
export const encodePiece = (text: string, start: number, end: number): number =>
  writeBytes(text.slice(start, end), pieceBytes)

const splitsPair = (text: string, at: number): boolean => text.codePointAt(at - 1)! > 0xffff

/** The end of the piece that starts here. */
export const pieceEnd = (text: string, start: number): number => {
  const end = start + PIECE
  return end >= text.length ? text.length : splitsPair(text, end) ? end + 1 : end
}

/** The start of the piece that ends here. */
export const pieceStart = (text: string, end: number): number => {
  const start = end - PIECE
  return start <= 0 ? 0 : splitsPair(text, start) ? start - 1 : start
}

/** How many bytes a string takes as UTF-8. */
export function* utf8Length(text: string, pacer: Pacer): Work<number> {
  let length = 0
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = pieceEnd(text, start)
    length += encodePiece(text, start, end)
    if (pacer.isDueAfter((end - start) >> 2)) yield
  }
  return length
}

/** Bytes read as UTF-8, or the index of the first sequence that is not valid. */
export function* decodeUtf8(bytes: Uint8Array, pacer: Pacer): Work<string | { readonly index: number }> {
  let text = ""
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = Math.min(start + 4 * STRIDE, bytes.length)
    // A character has at most three continuation bytes.
    for (let extra = 0; extra < 3 && end < bytes.length && isContinuation(bytes[end]!); extra++) end++
    const piece = toExactText(end - start === bytes.length ? bytes : bytes.subarray(start, end))
    if (typeof piece !== "string") return { index: start + piece.index }
    text += piece
    if (pacer.isDueAfter((end - start) >> 2)) yield
  }
  return text
}
