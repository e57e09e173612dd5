/**
 * Telling a data file from text. A file that is data as it stands is read as the C avram reads it. One that
 * an editor has changed (line ends, a byte-order mark, UTF-16, blanks at the ends of lines) is data if
 * undoing that gives what a writer would have made.
 */
import { BACKSLASH, HASH, isBlank, LINE_FEED, RETURN } from "../data/ascii.js"
import { Decoder, isData } from "../data/concreteSyntax.js"
import { BYTE_ORDER_MARK, SCAN_STRIDE } from "../data/treeReader.js"
import { toBytes } from "../bytes/bytes.js"
import type { Work } from "../tree/work.js"

export interface DataFile {
  /** The lines of the preamble, less the hashes that begin them. */
  readonly preamble: Iterable<Uint8Array>
  /** At most how many bytes they have, line breaks included. */
  readonly preambleSize: number
  /** It has read the whole tree. */
  readonly decoder: Decoder
}

/** The parts of a data file, or undefined for text. Text is nearly always known by its first line. */
export function* recognizing(bytes: Uint8Array): Work<DataFile | undefined> {
  const plain = withoutEncoding(bytes)
  const firstBreak = plain.indexOf(LINE_FEED)
  const lineBreak = firstBreak < 0 ? RETURN : LINE_FEED
  const asItStands = () => split(bytes, LINE_FEED, () => false)
  function* repaired(isPadding: (byte: number) => boolean) {
    const file = yield* split(plain, lineBreak, isPadding)
    // Many a short word spells a tree by chance, but few with zeros after it.
    return file?.decoder.paddedWithZeros ? file : undefined
  }
  // With no last line break, a CRLF file can pass as it stands, but with returns left in its preamble.
  const crLfFirst = plain[firstBreak - 1] === RETURN && plain[plain.lastIndexOf(LINE_FEED) - 1] === RETURN
  return crLfFirst
    ? ((yield* repaired(isReturn)) ?? (yield* asItStands()) ?? (yield* repaired(isBlank)))
    : ((yield* asItStands()) ?? (yield* repaired(isReturn)) ?? (yield* repaired(isBlank)))
}

const isReturn = (byte: number): boolean => byte === RETURN

const startsWith = (bytes: Uint8Array, prefix: ReadonlyArray<number>): boolean =>
  prefix.every((byte, at) => bytes[at] === byte)

const withoutEncoding = (bytes: Uint8Array): Uint8Array => {
  if (startsWith(bytes, BYTE_ORDER_MARK)) return bytes.subarray(BYTE_ORDER_MARK.length)
  const utf16 = startsWith(bytes, [0xff, 0xfe])
    ? "utf-16le"
    : startsWith(bytes, [0xfe, 0xff])
      ? "utf-16be"
      : undefined
  return utf16 === undefined || bytes.length > LARGEST_UTF16
    ? bytes
    : toBytes(new TextDecoder(utf16).decode(bytes))
}

/** More might not fit in a string. */
const LARGEST_UTF16 = 2 ** 28

/** Reads by the manual's rules, once each line has lost the padding at its end. */
function* split(
  bytes: Uint8Array,
  lineBreak: number,
  isPadding: (byte: number) => boolean,
): Work<DataFile | undefined> {
  const lines = new Lines(bytes, lineBreak, isPadding)
  const decoder = new Decoder()
  let preambleSize = 0
  let pausedAt = 0
  while (lines.advance()) {
    const { start, end } = lines
    if (lines.inPreamble) preambleSize = end + 1
    for (let from = start; from <= end; from += SCAN_STRIDE) {
      if (from - pausedAt >= SCAN_STRIDE) {
        pausedAt = from
        yield
      }
      if (!lines.inPreamble && !feed(decoder, bytes, from, Math.min(from + SCAN_STRIDE, end)))
        return undefined
    }
  }
  if (decoder.status !== "complete") return undefined
  return { preamble: preambleOf(new Lines(bytes, lineBreak, isPadding)), preambleSize, decoder }
}

/** A second pass, so that text made of millions of comments costs no memory to find out. */
function* preambleOf(lines: Lines): Generator<Uint8Array, void> {
  while (lines.advance() && lines.inPreamble) yield lines.bytes.subarray(lines.start, lines.end)
}

/** A cursor over a file's lines, which leaves out their padding and a preamble's hashes. */
class Lines {
  start = 0
  end = 0
  inPreamble = true
  private next = 0
  private continued = false

  constructor(
    readonly bytes: Uint8Array,
    private readonly lineBreak: number,
    private readonly isPadding: (byte: number) => boolean,
  ) {}

  /** Moves to the next line, if there is one. */
  advance(): boolean {
    const { bytes, next: start } = this
    if (start >= bytes.length) return false
    let end = bytes.indexOf(this.lineBreak, start)
    if (end < 0) end = bytes.length
    this.next = end + 1
    while (end > start && this.isPadding(bytes[end - 1]!)) end--
    this.inPreamble &&= this.continued || bytes[start] === HASH
    this.start = this.inPreamble && !this.continued ? start + 1 : start
    this.end = end
    this.continued = end > start && bytes[end - 1] === BACKSLASH
    return true
  }
}

/** Gives a decoder some bytes, and says whether all of them were part of its tree. */
const feed = (decoder: Decoder, bytes: Uint8Array, start: number, end: number): boolean => {
  for (let at = start; at < end; at++) if (!isData(bytes[at]!)) return false
  return decoder.push(bytes.subarray(start, end)) === end - start
}
