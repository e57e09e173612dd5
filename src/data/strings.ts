/** Strings as lists of characters, at any length. A long one is made packed, and a packed one is read as it lies. */
import * as Effect from "effect/Effect"
import { concat } from "../bytes/bytes.js"
import type { MemoryOverflow } from "../errors/Errors.js"
import { reserveBytes, reservePairs } from "../services/Limits.js"
import { sliced } from "../scheduler/slicing.js"
import { newCells, Packer, SMALL_END } from "../tree/packed.js"
import { isPacked, packedForms, type Tree } from "../tree/pair.js"
import { unpack } from "../tree/unpack.js"
import { STRIDE, type Work } from "../tree/work.js"
import { type CharacterTable, listOfBytes } from "./characters.js"
import { packLongString } from "./lines.js"

/** The list of the characters with these codes. */
export function* stringing(bytes: Uint8Array, table: CharacterTable): Work<Tree> {
  if (bytes.length <= STRIDE) return listOfBytes(bytes, table)
  const packer = new Packer(newCells(bytes.length))
  return unpack({ cells: packer.cells, root: yield* packLongString(packer, bytes, table) })
}

/** Reads a list of characters from its start. */
class Speller {
  /** How many characters have been read. */
  index = 0
  isStuck = false
  private cells: Int32Array | undefined = undefined
  private address = 0

  constructor(
    private rest: Tree,
    private readonly table: CharacterTable,
  ) {}

  get isDone(): boolean {
    return this.isStuck || (this.rest === null && this.address === 0)
  }

  /** The next codes, up to so many. */
  take(most: number): Uint8Array {
    const codes = new Uint8Array(most)
    const count = this.cells === undefined ? this.readPairs(codes) : this.readCells(this.cells, codes)
    this.index += count
    return count === most ? codes : codes.slice(0, count)
  }

  private readPairs(codes: Uint8Array): number {
    let count = 0
    let { rest } = this
    for (; rest !== null && count < codes.length; rest = rest.tail) {
      if (isPacked(rest)) {
        ;({ cells: this.cells, root: this.address } = packedForms.get(rest)!)
        rest = null
        break
      }
      const code = this.table.codeOf(rest.head)
      if ((this.isStuck = code < 0)) break
      codes[count++] = code
    }
    this.rest = rest
    return count
  }

  private readCells(cells: Int32Array, codes: Uint8Array): number {
    let count = 0
    let { address } = this
    for (; address !== 0 && count < codes.length; address = cells[address | 1]!) {
      const code = cells[address]! < SMALL_END ? this.table.codes[cells[address]! >> 1]! : -1
      if ((this.isStuck = code < 0)) break
      codes[count++] = code
    }
    this.address = address
    return count
  }
}

/** The codes of a list of characters, in a buffer of their own, or the place of the first item that is not one. */
export function* spelling(list: Tree, table: CharacterTable): Work<Uint8Array | { readonly index: number }> {
  const speller = new Speller(list, table)
  const chunks: Array<Uint8Array> = []
  for (let most = 64; !speller.isDone; most = Math.min(8 * most, 4 * STRIDE)) {
    if (speller.index > STRIDE) yield
    chunks.push(speller.take(most))
  }
  return speller.isStuck ? { index: speller.index } : concat(chunks)
}

export const encodeString = (bytes: Uint8Array, table: CharacterTable): Effect.Effect<Tree, MemoryOverflow> =>
  Effect.zipRight(
    reservePairs(bytes.length),
    sliced(() => stringing(bytes, table)),
  )

/** The bytes of a string, or the error that `invalid` makes of the place of an item that is no character. */
export const decodeString = <E>(
  string: Tree,
  table: CharacterTable,
  invalid: (index: number) => E,
): Effect.Effect<Uint8Array, E | MemoryOverflow> =>
  Effect.flatMap(
    sliced(() => spelling(string, table)),
    // The bytes are a small fraction of the list that is already there, so they are counted afterwards.
    (bytes): Effect.Effect<Uint8Array, E | MemoryOverflow> =>
      "index" in bytes ? Effect.fail(invalid(bytes.index)) : Effect.as(reserveBytes(bytes.length), bytes),
  )
