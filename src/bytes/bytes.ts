/** Converts between strings and their bytes in UTF-8. `utf8.ts` does the same in slices, for text of any length. */

const encoder = new TextEncoder()
// A leading byte-order mark is a character like any other, and must survive a round trip.
const lenientDecoder = new TextDecoder("utf-8", { ignoreBOM: true })
const strictDecoder = new TextDecoder("utf-8", { ignoreBOM: true, fatal: true })

/** The length of the longest string that every JavaScript engine can hold. */
export const LONGEST_STRING: number = 2 ** 28 - 16

/** The bytes of a string as UTF-8. Bytes are passed through. */
export const toBytes = (text: string | Uint8Array): Uint8Array =>
  typeof text === "string" ? encoder.encode(text) : text

/** A call of `TextEncoder` or `TextDecoder` costs more than a loop over this many characters of ASCII. */
const SHORT_TEXT = 64

/** Writes a string as UTF-8 at the start of a buffer that has room, and returns how many bytes it took. */
export const writeBytes = (text: string, buffer: Uint8Array): number => {
  if (text.length <= SHORT_TEXT) {
    let at = 0
    for (; at < text.length && text.charCodeAt(at) < 128; at++) buffer[at] = text.charCodeAt(at)
    if (at === text.length) return at
  }
  return encoder.encodeInto(text, buffer).written
}

/** Bytes read as UTF-8, with U+FFFD for each sequence that is not valid. It is for messages, not data. */
export const toText = (bytes: Uint8Array): string => lenientDecoder.decode(bytes)

/** Whether a byte of UTF-8 continues a character, as opposed to starting one. */
export const isContinuation = (byte: number): boolean => byte >> 6 === 0b10

/** The string for a few bytes of ASCII, or undefined for any other bytes. */
const shortAscii = (bytes: Uint8Array): string | undefined => {
  if (bytes.length > SHORT_TEXT) return undefined
  // oxlint-disable-next-line unicorn/no-new-array -- a length; spreading a typed array is several times slower
  const codes = new Array<number>(bytes.length)
  for (let at = 0; at < codes.length; at++) if ((codes[at] = bytes[at]!) > 127) return undefined
  return String.fromCharCode(...codes)
}

/** Bytes read as UTF-8, or the index of the first sequence that is not valid. */
export const toExactText = (bytes: Uint8Array): string | { readonly index: number } => {
  const short = shortAscii(bytes)
  if (short !== undefined) return short
  try {
    return strictDecoder.decode(bytes)
  } catch (thrown) {
    if (!(thrown instanceof TypeError)) throw thrown
    // The decoder does not say where it failed. A lenient round trip first differs from the bytes at that place.
    const again = toBytes(toText(bytes))
    let index = again.findIndex((byte, at) => byte !== bytes[at])
    while (isContinuation(again[index]!)) index--
    return { index }
  }
}

/** The chunks end to end. A lone chunk is not copied. */
export const concat = (chunks: ReadonlyArray<Uint8Array>): Uint8Array => {
  if (chunks.length === 1) return chunks[0]!
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0))
  let at = 0
  for (const chunk of chunks) {
    whole.set(chunk, at)
    at += chunk.length
  }
  return whole
}
