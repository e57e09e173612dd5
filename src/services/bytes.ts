const encoder = new TextEncoder()
// A leading byte-order mark is a character like any other, and must survive a round trip.
const decoder = new TextDecoder("utf-8", { ignoreBOM: true })

/** The bytes of a string as UTF-8. Bytes are passed through. */
export const toBytes = (text: string | Uint8Array): Uint8Array =>
  typeof text === "string" ? encoder.encode(text) : text

/** Bytes read as UTF-8, with U+FFFD for each sequence that is not. */
export const toText = (bytes: Uint8Array): string => decoder.decode(bytes)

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
