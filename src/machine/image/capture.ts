/**
 * Makes an image of a machine: a file from which a later run of the same program gets this run's memoised calls.
 *
 * The image holds the program, the remembered calls (`interpreter/memo.ts`) that another process may use, and only the
 * cells that those reach. A cell is a pair in the heap (`heap/heap.ts`), two words at an even address, and a call is
 * the address of its pair `(function, argument)`. All of these are in the old space, from `FIRST_OLD` to `oldTop`. The
 * cells are renumbered to close the gaps between them. `format.ts` has the file's layout.
 *
 * Most of what one run remembers is about its own input, and no later run asks for it. If images kept everything they
 * would grow, and load more slowly, for ever. So each call has an age, which is how many images it has been in since it
 * was last of use. The oldest calls are left out, and so are younger ones if the image would otherwise be too large.
 */
import { inStrides, type Work } from "../../tree/work.js"
import { type Address, FIRST_OLD } from "../heap/addresses.js"
import { Marking } from "../heap/marking.js"
import { ageOf, ENTRY_WORDS, aged } from "../interpreter/memo.js"
import type { Vm } from "../interpreter/vm.js"
import { bytesOfImage, encode, type Image } from "./format.js"

/** A call that this many images in a row have had no use for is dropped. */
const OLDEST = 4

/** The cells and calls that go into an image. */
interface Selection {
  readonly marking: Marking
  readonly calls: ReadonlyArray<Address>
}

/** The addresses of the calls that may go into an image, by age. */
function* callsByAge({ heap, memo }: Vm): Work<Array<Array<Address>>> {
  const byAge = Array.from({ length: OLDEST }, (): Array<Address> => [])
  yield* inStrides(0, heap.oldTop / 2, (from, to) => {
    for (let call = 2 * from; call < 2 * to; call += 2) {
      // A call that is too old has no list in `byAge`, and is dropped here.
      if (memo.isForImage(call)) byAge[ageOf(memo.notesOn(call))]?.push(call)
    }
  })
  return byAge
}

/** Selects the program and the calls of these ages. It gives undefined if their image would pass `maxBytes`. */
function* select(
  vm: Vm,
  ages: ReadonlyArray<ReadonlyArray<Address>>,
  maxBytes: number,
): Work<Selection | undefined> {
  const calls = ages.flat()
  const marking = new Marking(vm.heap, FIRST_OLD)
  const answers = Int32Array.from(calls, (call) => vm.memo.answerTo(call))
  yield* marking.keep(Int32Array.of(vm.program), Int32Array.from(calls), answers)
  return bytesOfImage(2 * marking.oldCount + ENTRY_WORDS * calls.length) <= maxBytes
    ? { marking, calls }
    : undefined
}

/**
 * The new address of each marked cell, indexed by half its present one, and 0 for the unmarked. Addresses below
 * `FIRST_OLD` are the same in every heap, and do not change.
 */
function* renumber(marking: Marking, oldTop: Address): Work<Int32Array> {
  const moved = new Int32Array(oldTop / 2)
  let next = 0
  yield* inStrides(0, oldTop / 2, (from, to) => {
    for (let cell = from; cell < to; cell++) {
      if (2 * cell >= FIRST_OLD && !marking.has(2 * cell)) continue
      moved[cell] = next
      next += 2
    }
  })
  return moved
}

/** Fills in an image's cells and calls, with every address changed to its new one in `moved`. */
function* write({ heap, memo }: Vm, { calls }: Selection, moved: Int32Array, image: Image): Work<void> {
  const { cells } = heap
  yield* inStrides(FIRST_OLD / 2, moved.length, (from, to) => {
    for (let cell = from; cell < to; cell++) {
      const place = moved[cell]! - FIRST_OLD
      if (place < 0) continue
      image.cells[place] = moved[cells[2 * cell]! >> 1]!
      image.cells[place + 1] = moved[cells[2 * cell + 1]! >> 1]!
    }
  })
  yield* inStrides(0, calls.length, (from, to) => {
    for (let index = from; index < to; index++) {
      const call = calls[index]!
      image.calls[ENTRY_WORDS * index] = moved[call >> 1]!
      image.calls[ENTRY_WORDS * index + 1] = moved[memo.answerTo(call) >> 1]!
      image.calls[ENTRY_WORDS * index + 2] = aged(memo.notesOn(call))
    }
  })
}

/**
 * The bytes of a machine's image, or undefined if it has no calls, or if even the youngest would not all fit in
 * `maxBytes`. Nothing else may touch the heap until this ends, so it must run as the machine's `exclusiveWork`.
 */
export function* capture(
  vm: Vm,
  { key, source }: Pick<Image, "key" | "source">,
  maxBytes: number,
): Work<Uint8Array | undefined> {
  const room = maxBytes - key.byteLength - source.byteLength
  const byAge = yield* callsByAge(vm)
  let selection: Selection | undefined
  for (let ages = OLDEST; ages > 0 && selection === undefined; ages--)
    selection = yield* select(vm, byAge.slice(0, ages), room)
  if (selection === undefined || selection.calls.length === 0) return undefined
  const chosen = selection
  const moved = yield* renumber(chosen.marking, vm.heap.oldTop)
  const outline = {
    key,
    source,
    program: moved[vm.program >> 1]!,
    programCells: vm.programCells,
    cellWords: 2 * chosen.marking.oldCount,
    callWords: ENTRY_WORDS * chosen.calls.length,
  }
  return yield* encode(outline, (image) => write(vm, chosen, moved, image))
}
