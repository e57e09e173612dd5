/**
 * The requests that a client sends to a worker, and the worker's replies, as bytes. The client has a program to apply
 * to many inputs, and a worker is another thread or process that does part of that work. Threads, servers and clusters
 * all carry these same bytes.
 *
 * A client first loads its program into a worker, in pieces so that no message is large. Then it sends blocks, each of
 * which is a run of consecutive arguments or lines. Every request names the program by its terms (`Terms`), which are
 * an id for the code and the settings that it is to run under. Numbers in headers are little-endian and have 32 bits.
 *
 *     request:  length of the terms | size of the program, or 0 for a block | offset | terms | piece or input
 *     reply:    kind | microseconds of work | output
 */
import { toBytes, toText } from "../bytes/bytes.js"
import * as Limits from "../services/Limits.js"
import { copying, type Work } from "../tree/work.js"

/** Everything that decides a program's results. A worker keeps one loaded program for each distinct `Terms`. */
export interface Terms {
  /** A random name that the client gave to the program's code. */
  readonly id: string
  /** Whether a block's input and output are one encoded tree each, or lines of text. */
  readonly form: "tree" | "lines"
  /** The version of avram that the client emulates. */
  readonly version: string
  readonly limits: Limits.Settings
  /** The names of the built-in libraries that the client has. */
  readonly libraries: ReadonlyArray<string>
  /**
   * Whether the client is gathering a profile. A worker then declines a block whose evaluation reaches a `profile`
   * combinator, because the counts must be made in the client.
   */
  readonly countsProfiles: boolean
}

/** A piece of a program, or a block to evaluate. */
export interface Request {
  /** `Terms` as JSON. */
  readonly terms: string
  /** For a piece: the size of the whole encoded program, and where in it the piece belongs. */
  readonly piece?: { readonly total: number; readonly offset: number } | undefined
  /** The piece, or the block's input. */
  readonly bytes: Uint8Array
}

const KINDS = ["Done", "Declined", "NeedsProgram", "OverLimit"] as const

/**
 * A worker's answer. A worker never reports a program's exception: the client evaluates any block that did not succeed,
 * and so fails exactly as it would with no workers.
 */
export interface Reply {
  /**
   * - `Done`: the block was evaluated, or the program is now loaded.
   * - `NeedsProgram`: the worker has not got the whole program, or has dropped it.
   * - `OverLimit`: the work exceeded the worker's limits, which may be lower than the client's.
   * - `Declined`: the work failed in any other way, or needs something that only the client has.
   */
  readonly kind: (typeof KINDS)[number]
  /** How long the evaluation took. */
  readonly millis: number
  readonly output: Uint8Array
}

/** The most bytes of a program in one request. */
export const PIECE_BYTES: number = 1 << 19

/** `joinBytes` lets other work run before it copies a part of at least this many bytes, unless that is the first. */
const LARGE_PART = 1 << 14
/** The sizes of the headers in bytes: three numbers for a request, and two for a reply. */
const REQUEST_HEADER = 12
const REPLY_HEADER = 8

const headerOf = (...numbers: ReadonlyArray<number>): Uint8Array => {
  const view = new DataView(new ArrayBuffer(4 * numbers.length))
  numbers.forEach((number, index) => view.setUint32(4 * index, Math.min(number, 2 ** 32 - 1), true))
  return new Uint8Array(view.buffer)
}

const numberAt = (bytes: Uint8Array, index: number): number =>
  new DataView(bytes.buffer, bytes.byteOffset).getUint32(4 * index, true)

/** How many bytes some parts have together. */
export const sizeOf = (parts: ReadonlyArray<Uint8Array>): number =>
  parts.reduce((size, part) => size + part.length, 0)

/** Copies some parts end to end, with pauses if they are large. */
function* joinBytes(parts: ReadonlyArray<Uint8Array>): Work<Uint8Array> {
  const whole = new Uint8Array(sizeOf(parts))
  let at = 0
  for (const part of parts) {
    if (at > 0 && part.length >= LARGE_PART) yield
    yield* copying(part, whole.subarray(at), part.length)
    at += part.length
  }
  return whole
}

/** The bytes of a request, whose own `bytes` are given in parts. */
export const encodeRequest = (
  { terms, piece }: Omit<Request, "bytes">,
  parts: ReadonlyArray<Uint8Array>,
): Work<Uint8Array> => {
  const text = toBytes(terms)
  return joinBytes([headerOf(text.length, piece?.total ?? 0, piece?.offset ?? 0), text, ...parts])
}

/** The request in some bytes, or undefined if they are cut short. */
export const decodeRequest = (bytes: Uint8Array): Request | undefined => {
  if (bytes.length < REQUEST_HEADER) return undefined
  const termsEnd = REQUEST_HEADER + numberAt(bytes, 0)
  if (termsEnd > bytes.length) return undefined
  const total = numberAt(bytes, 1)
  return {
    terms: toText(bytes.subarray(REQUEST_HEADER, termsEnd)),
    piece: total > 0 ? { total, offset: numberAt(bytes, 2) } : undefined,
    bytes: bytes.subarray(termsEnd),
  }
}

/** The bytes of a reply that has no output. */
export const bareReply = (kind: Reply["kind"]): Uint8Array => headerOf(KINDS.indexOf(kind), 0)

/** The bytes of the reply for a block that was evaluated. Its output is given in parts. */
export const encodeResult = (millis: number, output: ReadonlyArray<Uint8Array>): Work<Uint8Array> =>
  joinBytes([headerOf(KINDS.indexOf("Done"), 1000 * millis), ...output])

/** The reply in some bytes. A malformed one counts as `Declined`. */
export const decodeReply = (bytes: Uint8Array): Reply =>
  bytes.length < REPLY_HEADER
    ? { kind: "Declined", millis: 0, output: bytes }
    : {
        kind: KINDS[numberAt(bytes, 0)] ?? "Declined",
        millis: numberAt(bytes, 1) / 1000,
        output: bytes.subarray(REPLY_HEADER),
      }

/** Terms as JSON. JSON cannot hold `Infinity`, so an infinite limit is sent as the largest finite number. */
export const encodeTerms = (terms: Terms): string =>
  JSON.stringify(terms, (_, value: unknown) => (value === Infinity ? Number.MAX_VALUE : value))

/** The terms in some JSON, or undefined if it is malformed. `Schema` is avoided so that a thread starts sooner. */
export const decodeTerms = (text: string): Terms | undefined => {
  try {
    const terms: Terms = JSON.parse(text)
    const isWellFormed =
      typeof terms.version === "string" &&
      Array.isArray(terms.libraries) &&
      Object.keys(Limits.defaults).every((name) => typeof Reflect.get(terms.limits, name) === "number")
    return isWellFormed ? terms : undefined
  } catch {
    return undefined
  }
}
