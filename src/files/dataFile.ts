/**
 * Telling a data file from text. A file that is data as it stands is read as the C avram reads it. One that
 * an editor has changed (line ends, a byte-order mark, UTF-16, blanks at the ends of lines) is data if
 * undoing that gives what a writer would have made.
 */
import { Decoder } from "../data/concreteSyntax.js"
import { BYTE_ORDER_MARK } from "../data/treeReader.js"
import { toBytes } from "../services/bytes.js"

const LINE_FEED = 10
const RETURN = 13
const HASH = 35
const BACKSLASH = 92

export interface DataFile {
  /** The lines of the preamble, less the hashes that begin them. */
  readonly preamble: ReadonlyArray<Uint8Array>
  /** It has read the whole tree. */
  readonly decoder: Decoder
}

/** The parts of a data file, or undefined for text. Text is nearly always known by its first line. */
export const recognize = (bytes: Uint8Array): DataFile | undefined => {
  const plain = withoutEncoding(bytes)
  const firstBreak = plain.indexOf(LINE_FEED)
  const lineBreak = firstBreak < 0 ? RETURN : LINE_FEED
  const asItStands = () => split(bytes, LINE_FEED, () => false)
  const repaired = (isPadding: (byte: number) => boolean) => {
    const file = split(plain, lineBreak, isPadding)
    // Many a short word spells a tree by chance, but few with zeros after it.
    return file?.decoder.paddedWithZeros ? file : undefined
  }
  // With no last line break, a CRLF file can pass as it stands, but with returns left in its preamble.
  const crLfFirst = plain[firstBreak - 1] === RETURN && plain[plain.lastIndexOf(LINE_FEED) - 1] === RETURN
  return crLfFirst
    ? (repaired(isReturn) ?? asItStands() ?? repaired(isBlank))
    : (asItStands() ?? repaired(isReturn) ?? repaired(isBlank))
}

const isReturn = (byte: number): boolean => byte === RETURN

const isBlank = (byte: number): boolean => byte === RETURN || byte === 32 || byte === 9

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
const split = (
  bytes: Uint8Array,
  lineBreak: number,
  isPadding: (byte: number) => boolean,
): DataFile | undefined => {
  const preamble: Array<Uint8Array> = []
  const decoder = new Decoder()
  let inPreamble = true
  let continued = false
  for (let start = 0, next = 0; start < bytes.length; start = next + 1) {
    next = bytes.indexOf(lineBreak, start)
    if (next < 0) next = bytes.length
    let end = next
    while (end > start && isPadding(bytes[end - 1]!)) end--
    inPreamble &&= continued || bytes[start] === HASH
    if (inPreamble) {
      preamble.push(bytes.subarray(continued ? start : start + 1, end))
      continued = end > start && bytes[end - 1] === BACKSLASH
    } else if (end > start) {
      if (!isAllData(bytes, start, end) || decoder.push(bytes.subarray(start, end)) < end - start)
        return undefined
    }
  }
  return decoder.status === "complete" ? { preamble, decoder } : undefined
}

const isAllData = (bytes: Uint8Array, start: number, end: number): boolean => {
  for (let at = start; at < end; at++) if ((bytes[at]! - 60) >>> 0 >= 64) return false
  return true
}
