/**
 * What passes between a client and a worker, as bytes, whatever carries them.
 *
 * A request is two lengths, its terms as JSON, the program unless the worker should have it, and the input. A reply is
 * its kind, the time taken, and the output. A tree is its packed cells in little-endian order, so sharing is kept.
 */
import { toBytes, toText } from "../bytes/bytes.js"
import * as Limits from "../services/Limits.js"
import { newCells, type Packed, SMALL_END } from "../tree/packed.js"
import { packInSlices, type Tree } from "../tree/pair.js"
import { smallJoin } from "../tree/smallTrees.js"
import { unpack } from "../tree/unpack.js"
import { inStrides, type Work } from "../tree/work.js"

/** All that decides a program's results. Equal terms mean the same loaded program. */
export interface Terms {
  /** Names the program among all that any client has. */
  readonly id: string
  /** Whether the input and output are one tree each, or lines of text. */
  readonly form: "tree" | "lines"
  readonly version: string
  readonly limits: Limits.Settings
  /** The standard libraries that the client has. */
  readonly libraries: ReadonlyArray<string>
  /** Whether the client counts `profile` combinators, so that they must be left to it. */
  readonly countsProfiles: boolean
}

export interface Request {
  /** `Terms` as JSON. */
  readonly terms: string
  readonly program?: Uint8Array | undefined
  readonly input: Uint8Array
}

const KINDS = ["Done", "Declined", "NeedsProgram"] as const

export interface Reply {
  /** A worker declines whatever does not plainly succeed. The client then evaluates it, and so fails just as it would alone. */
  readonly kind: (typeof KINDS)[number]
  readonly millis: number
  readonly output: Uint8Array
}

const NOTHING = new Uint8Array(0)
const HEADER = 8

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

const framed = (numbers: ReadonlyArray<number>, parts: ReadonlyArray<Uint8Array>): Uint8Array => {
  const bytes = new Uint8Array(parts.reduce((size, part) => size + part.length, HEADER))
  numbers.forEach((number, index) => viewOf(bytes).setInt32(4 * index, number, true))
  parts.reduce((at, part) => (bytes.set(part, at), at + part.length), HEADER)
  return bytes
}

const numbersOf = (bytes: Uint8Array): ReadonlyArray<number> =>
  bytes.length < HEADER ? [] : [0, 4].map((at) => viewOf(bytes).getInt32(at, true))

export const encodeRequest = ({ terms, program, input }: Request): Uint8Array => {
  const text = toBytes(terms)
  return framed([text.length, program?.length ?? 0], [text, program ?? NOTHING, input])
}

export const decodeRequest = (bytes: Uint8Array): Request | undefined => {
  const [termsSize = -1, programSize = -1] = numbersOf(bytes)
  const programAt = HEADER + termsSize
  const inputAt = programAt + programSize
  if (termsSize < 0 || programSize < 0 || inputAt > bytes.length) return undefined
  return {
    terms: toText(bytes.subarray(HEADER, programAt)),
    program: programSize > 0 ? bytes.subarray(programAt, inputAt) : undefined,
    input: bytes.subarray(inputAt),
  }
}

export const encodeReply = (
  kind: Reply["kind"],
  millis: number = 0,
  output: Uint8Array = NOTHING,
): Uint8Array => framed([KINDS.indexOf(kind), Math.min(1000 * millis, 2 ** 31 - 1)], [output])

export const decodeReply = (bytes: Uint8Array): Reply => {
  const [kind = -1, microseconds = 0] = numbersOf(bytes)
  return { kind: KINDS[kind] ?? "Declined", millis: microseconds / 1000, output: bytes.subarray(HEADER) }
}

/** JSON has no infinity. */
export const encodeTerms = (terms: Terms): string =>
  JSON.stringify(terms, (_, value: unknown) => (value === Infinity ? Number.MAX_VALUE : value))

export const decodeTerms = (text: string): Terms | undefined => {
  try {
    const terms: Terms = JSON.parse(text)
    const isSound =
      typeof terms.version === "string" &&
      Array.isArray(terms.libraries) &&
      Object.keys(Limits.defaults).every((name) => typeof Reflect.get(terms.limits, name) === "number")
    return isSound ? terms : undefined
  } catch {
    return undefined
  }
}

export function* encodeTree(tree: Tree): Work<Uint8Array> {
  const { cells, root } = yield* packInSlices(tree)
  const end = Math.max(root + 2, SMALL_END)
  const view = new DataView(new ArrayBuffer(4 * (1 + end - SMALL_END)))
  view.setInt32(0, root, true)
  yield* inStrides(SMALL_END, end, (from, to) => {
    for (let at = from; at < to; at++) view.setInt32(4 * (1 + at - SMALL_END), cells[at]!, true)
  })
  return new Uint8Array(view.buffer)
}

/** Undefined unless the bytes hold to all that `Packed` promises. */
export function* decodeTree(bytes: Uint8Array): Work<Tree | undefined> {
  if (bytes.length % 8 !== 4) return undefined
  const view = viewOf(bytes)
  const cells = newCells((bytes.length - 4) / 8)
  const packed: Packed = { cells, root: view.getInt32(0, true) }
  const isBelow = (address: number, end: number): boolean =>
    address >= 0 && address < end && address % 2 === 0
  let isSound = bytes.length === 4 ? isBelow(packed.root, SMALL_END) : packed.root === cells.length - 2
  yield* inStrides(SMALL_END, cells.length, (from, to) => {
    for (let at = from; at < to; at += 2) {
      const head = (cells[at] = view.getInt32(4 * (1 + at - SMALL_END), true))
      const tail = (cells[at | 1] = view.getInt32(4 * (2 + at - SMALL_END), true))
      isSound &&= isBelow(head, at) && isBelow(tail, at) && smallJoin(head >> 1, tail >> 1) === 0
    }
  })
  return isSound ? unpack(packed) : undefined
}
