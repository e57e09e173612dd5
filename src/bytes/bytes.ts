const encoder = new TextEncoder()
// A leading byte-order mark is a character like any other, and must survive a round trip.
const decoder = new TextDecoder("utf-8", { ignoreBOM: true })

/** The bytes of a string as UTF-8. Bytes are passed through. */
export const toBytes = (text: string | Uint8Array): Uint8Array =>
  typeof text === "string" ? encoder.encode(text) : text

/** Bytes read as UTF-8, with U+FFFD for each sequence that is not. It is for messages, not data. */
export const toText = (bytes: Uint8Array): string => decoder.decode(bytes)

const strictDecoder = new TextDecoder("utf-8", { ignoreBOM: true, fatal: true })

/** The longest string that every JavaScript engine can hold. */
export const LONGEST_STRING: number = 2 ** 28 - 16

/** Bytes read as UTF-8, or the place of the first sequence that is not. */
export const toExactText = (bytes: Uint8Array): string | { readonly index: number } => {
  try {
    return strictDecoder.decode(bytes)
  } catch (thrown) {
    if (!(thrown instanceof TypeError)) throw thrown
    // All before the first bad sequence comes back as it was, and that comes back as the three bytes of U+FFFD.
    const again = toBytes(toText(bytes))
    let index = again.findIndex((byte, at) => byte !== bytes[at])
    while (again[index]! >> 6 === 0b10) index--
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
