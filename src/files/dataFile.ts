/**
 * Tells a data file from text. A file that is data as it stands is read as the C avram reads it. An editor may have
 * changed a data file, by other line ends, a byte-order mark, UTF-16, or blanks at the ends of lines. Such a file counts
 * as data if undoing the change gives exactly what avram would have written.
 */
import { BACKSLASH, HASH, isBlank, LINE_FEED, RETURN } from "../data/ascii.js"
import { Decoder, isData } from "../data/concreteSyntax.js"
import { BYTE_ORDER_MARK, SCAN_STRIDE } from "../data/treeReader.js"
import { toBytes } from "../bytes/bytes.js"
import type { Work } from "../tree/work.js"
import { joining } from "./receiving.js"

/** A file that has been found to be data. */
export interface DataFile {
  /** Makes the text of the preamble, without the hashes that begin its lines and without a last line break. */
  readonly preamble: () => Work<Uint8Array>
  /** An upper bound on the size of that text. */
  readonly preambleSize: number
  /** A decoder that has read the whole tree. */
  readonly decoder: Decoder
}

/** Gives the parts of a data file, or undefined for text. Text is nearly always known by its first line. */
export function* recognizing(bytes: Uint8Array): Work<DataFile | undefined> {
  const plain = yield* withoutEncoding(bytes)
  const firstBreak = yield* findingLineFeed(plain, "first")
  const lineBreak = firstBreak < 0 ? RETURN : LINE_FEED
  // A CRLF file with no last line break can pass as it stands, but the returns would be left in its preamble.
  const isCrLf =
    plain[firstBreak - 1] === RETURN && plain[(yield* findingLineFeed(plain, "last")) - 1] === RETURN
  const asItStands = () => split(bytes, LINE_FEED, () => false)
  const withoutReturns = () => repairing(plain, lineBreak, isReturn)
  return (
    (yield* isCrLf ? withoutReturns() : asItStands()) ??
    (yield* isCrLf ? asItStands() : withoutReturns()) ??
    (yield* repairing(plain, lineBreak, isBlank))
  )
}

/** Many a short word spells a tree by chance. Few also fill their last character with zero bits, as avram does. */
function* repairing(
  bytes: Uint8Array,
  lineBreak: number,
  isPadding: (byte: number) => boolean,
): Work<DataFile | undefined> {
  const file = yield* split(bytes, lineBreak, isPadding)
  return file?.decoder.paddedWithZeros ? file : undefined
}

/** The index of the first or the last line feed, or -1. */
function* findingLineFeed(bytes: Uint8Array, which: "first" | "last"): Work<number> {
  for (let searched = 0; searched < bytes.length; searched += SCAN_STRIDE) {
    if (searched > 0) yield
    const from = which === "first" ? searched : Math.max(bytes.length - searched - SCAN_STRIDE, 0)
    const window = bytes.subarray(from, from + SCAN_STRIDE)
    const at = which === "first" ? window.indexOf(LINE_FEED) : window.lastIndexOf(LINE_FEED)
    if (at >= 0) return from + at
  }
  return -1
}

const isReturn = (byte: number): boolean => byte === RETURN

const startsWith = (bytes: Uint8Array, prefix: ReadonlyArray<number>): boolean =>
  prefix.every((byte, at) => bytes[at] === byte)

/** The bytes without a byte-order mark, and as UTF-8 if the mark says that they are UTF-16. */
function* withoutEncoding(bytes: Uint8Array): Work<Uint8Array> {
  if (startsWith(bytes, BYTE_ORDER_MARK)) return bytes.subarray(BYTE_ORDER_MARK.length)
  const isLittleEndian = startsWith(bytes, [0xff, 0xfe])
  if (!isLittleEndian && !startsWith(bytes, [0xfe, 0xff])) return bytes
  const decoder = new TextDecoder(isLittleEndian ? "utf-16le" : "utf-16be")
  const chunks: Array<Uint8Array> = []
  for (let from = 0; from < bytes.length; from += SCAN_STRIDE) {
    if (from > 0) yield
    const to = from + SCAN_STRIDE
    chunks.push(toBytes(decoder.decode(bytes.subarray(from, to), { stream: to < bytes.length })))
  }
  return yield* joining(chunks)
}

/** Reads a preamble and one tree, ignoring the padding at the end of each line. Anything else gives undefined. */
function* split(
  bytes: Uint8Array,
  lineBreak: number,
  isPadding: (byte: number) => boolean,
): Work<DataFile | undefined> {
  const lines = new Lines(bytes, lineBreak, isPadding)
  const decoder = new Decoder()
  let preambleSize = 0
  while (lines.hasMore) {
    while (!lines.advance()) yield
    const { start, end } = lines
    if (lines.inPreamble) preambleSize = end + 1
    else
      for (let from = start; from <= end; from += SCAN_STRIDE) {
        if (from > start) yield
        if (!feed(decoder, bytes, from, Math.min(from + SCAN_STRIDE, end))) return undefined
      }
  }
  if (decoder.status !== "complete") return undefined
  return {
    preamble: () => preambleOf(new Lines(bytes, lineBreak, isPadding), preambleSize),
    preambleSize,
    decoder,
  }
}

/** The preamble is collected in a second pass, so that a text file of a million comment lines costs no memory. */
function* preambleOf(lines: Lines, maxSize: number): Work<Uint8Array> {
  const text = new Uint8Array(maxSize)
  let size = 0
  while (lines.hasMore) {
    while (!lines.advance()) yield
    if (!lines.inPreamble) break
    text.set(lines.bytes.subarray(lines.start, lines.end), size)
    size += lines.end - lines.start
    text[size++] = LINE_FEED
  }
  return text.subarray(0, Math.max(size - 1, 0))
}

/** A cursor over a file's lines. It leaves out the padding at their ends, and the hashes that begin a preamble's. */
class Lines {
  /** Where the current line lies in `bytes`. */
  start = 0
  end = 0
  inPreamble = true
  /** Whether the current line ends in a backslash. */
  private isContinued = false
  /** Where the next line starts, and how far it has been searched for its line break. */
  private nextStart = 0
  private searched = 0
  /** The end of the next line without its padding, as far as it has been searched. */
  private nextEnd = 0
  private pauseAt = SCAN_STRIDE

  constructor(
    readonly bytes: Uint8Array,
    private readonly lineBreak: number,
    private readonly isPadding: (byte: number) => boolean,
  ) {}

  get hasMore(): boolean {
    return this.nextStart < this.bytes.length
  }

  /** Moves to the next line. It returns false if it has stopped short for a pause, and must then be called again. */
  advance(): boolean {
    const { bytes, lineBreak, nextStart: start, searched: from } = this
    const stop = Math.min(this.pauseAt, bytes.length)
    let at = from
    while (at < stop && bytes[at] !== lineBreak) at++
    let end = at
    while (end > from && this.isPadding(bytes[end - 1]!)) end--
    if (end > from) this.nextEnd = end
    if (at === stop && at < bytes.length) {
      this.searched = at
      this.pauseAt += SCAN_STRIDE
      return false
    }
    this.inPreamble &&= this.isContinued || bytes[start] === HASH
    this.start = this.inPreamble && !this.isContinued ? start + 1 : start
    this.end = this.nextEnd
    this.isContinued = this.end > start && bytes[this.end - 1] === BACKSLASH
    this.nextStart = this.nextEnd = this.searched = at + 1
    return true
  }
}

/** Gives a decoder some bytes, and says whether all of them were part of its tree. */
const feed = (decoder: Decoder, bytes: Uint8Array, start: number, end: number): boolean => {
  for (let at = start; at < end; at++) if (!isData(bytes[at]!)) return false
  return decoder.push(bytes.subarray(start, end)) === end - start
}
