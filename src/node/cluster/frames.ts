/**
 * How a message of @effect/rpc is laid out on a connection. The package's own MessagePack serialisation allocates
 * whatever a header claims, so each message goes in a frame whose lengths are checked before anything is allocated or
 * decoded:
 *
 *     length of the JSON | length of the attachment | JSON | attachment
 *
 * The lengths are big-endian and have 32 bits. A message may hold one array of bytes, which travels as the attachment
 * and leaves a placeholder in the JSON. A frame with no JSON is a heartbeat, and carries no message.
 */
import * as Predicate from "effect/Predicate"

/** The two lengths take four bytes each. */
const HEADER_BYTES = 8
/** Anything large travels as the attachment, so the JSON of a genuine message is far smaller than this. */
const MAX_JSON_BYTES = 1 << 16
const PLACEHOLDER = "$attachment"

/** The frame that only shows that its sender is alive. */
export const HEARTBEAT: Uint8Array = new Uint8Array(HEADER_BYTES)

/** A message's frame, in two parts so that the attachment is not copied. */
export const encodeFrame = (message: unknown): readonly [start: Uint8Array, attachment: Uint8Array] => {
  let attachment: Uint8Array = new Uint8Array(0)
  // The replacer looks at `this[key]`, since a Buffer's `toJSON` has already replaced `value`.
  const json = JSON.stringify(message, function (this: Record<string, unknown>, key, value: unknown) {
    const original = this[key]
    if (!(original instanceof Uint8Array)) return value
    attachment = original
    return { [PLACEHOLDER]: true }
  })
  // A heartbeat is a header of zeros, so it serves as the blank into which the two lengths are written.
  const start = Buffer.concat([HEARTBEAT, Buffer.from(json)])
  start.writeUInt32BE(start.length - HEADER_BYTES, 0)
  start.writeUInt32BE(attachment.length, 4)
  return [start, attachment]
}

/**
 * The messages in a stream of bytes, with undefined for each heartbeat. It throws at a malformed or oversized frame.
 */
export async function* decodeFrames(
  stream: AsyncIterator<Uint8Array>,
  maxAttachment: number,
): AsyncGenerator<unknown, never> {
  let rest: Uint8Array = new Uint8Array(0)
  const read = async (count: number): Promise<Uint8Array> => {
    const bytes = new Uint8Array(count)
    for (let at = 0; at < count; ) {
      if (rest.length === 0) {
        const next = await stream.next()
        if (next.done) throw new EndOfStream("it closed the connection")
        rest = next.value
      }
      const part = rest.subarray(0, count - at)
      bytes.set(part, at)
      at += part.length
      rest = rest.subarray(part.length)
    }
    return bytes
  }

  for (;;) {
    const header = Buffer.from(await read(HEADER_BYTES))
    const [jsonBytes, attachmentBytes] = [header.readUInt32BE(0), header.readUInt32BE(4)]
    if (jsonBytes > MAX_JSON_BYTES || attachmentBytes > maxAttachment)
      throw new Error("it sent a message that is too large")
    const json = Buffer.from(await read(jsonBytes)).toString()
    const attachment = await read(attachmentBytes)
    yield json === "" ? undefined : parse(json, attachment)
  }
}

/** Thrown by `decodeFrames` when the stream ends. */
export class EndOfStream extends Error {}

const parse = (json: string, attachment: Uint8Array): unknown => {
  try {
    return JSON.parse(json, (_, value: unknown) =>
      Predicate.hasProperty(value, PLACEHOLDER) ? attachment : value,
    )
  } catch {
    throw new Error("it sent a malformed message")
  }
}
