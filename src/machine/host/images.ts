/**
 * Starts a machine from its program's image, and decides when to save a new one. An image is a file with the program
 * and the table of calls, which is the answers that an earlier run memoised (`interpreter/memo.ts`). All of this runs
 * only under `ImageCache.layer`. The folder `image/` has the format, and what goes into an image.
 *
 * An image's trees are cells, or pairs, of the heap's old space (`heap/heap.ts`). A sweep is a garbage collection of
 * that space. It empties the table of calls, and replaces `vm.sweepToken`, which is how this file tells that there has
 * been one. Work is measured in steps, a step being the evaluation of one combinator.
 */
import * as Effect from "effect/Effect"
import type * as Random from "effect/Random"
import { toBytes } from "../../bytes/bytes.js"
import { sliced } from "../../scheduler/slicing.js"
import { type Task, waitFor } from "../../scheduler/tasks.js"
import type { Packed } from "../../tree/packed.js"
import type { Pair } from "../../tree/pair.js"
import type { Work } from "../../tree/work.js"
import { FIRST_OLD } from "../heap/addresses.js"
import { Stack } from "../heap/stack.js"
import { capture } from "../image/capture.js"
import { originOf } from "../image/codeFiles.js"
import { areSameWords, decode, type Image, wordsOf } from "../image/format.js"
import { isImageOf, keyOf, nameOf } from "../image/identity.js"
import type { Store } from "../image/store.js"
import { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import { bytesOfCells, makeRoom } from "./collector.js"
import { exclusively } from "./ownership.js"

/** What a machine has done with its image. */
interface History extends Pick<Image, "key" | "source"> {
  readonly name: string
  /** The machine's `sweepToken` when it last read or saved an image, if it has. */
  sweepToken: object | undefined
  /** How many steps' worth of calls the machine must have remembered, in all, before it next saves. */
  worthSaving: number
}

const histories = new WeakMap<Vm, History>()

/** An image's cells may take this share of the memory limit. They count against no call, and a sweep frees them. */
const SHARE_OF_MEMORY = 1 / 2

/** The size of the largest image for a machine. A cell takes 8 bytes in a file. */
const maxBytesOf = ({ limits }: Vm, store: Store): number =>
  Math.min(store.maxBytes, (8 * SHARE_OF_MEMORY * limits.memory) / bytesOfCells(1))

/** Reads the image of a program that a new machine is about to install, if the store has one that is sound. */
export function* findImage(vm: Vm, store: Store, program: Pair, packed: Packed): Task<Image | undefined> {
  const settings = keyOf(vm.configuration)
  const key = wordsOf(toBytes(settings))
  const origin = originOf(program)
  const name = origin?.name ?? (yield* nameOf(packed.cells.subarray(0, packed.root + 2), settings))
  // The image is saved after the call, so the heap's arrays must not be given to another machine when the call ends.
  vm.isShared = true
  if (!histories.has(vm)) {
    const source = origin?.source ?? new Int32Array(0)
    histories.set(vm, { name, key, source, sweepToken: undefined, worthSaving: vm.tuning.worthSaving })
  }
  // If the program was taken from its image, that need not be read or compared again.
  const image = origin?.image ?? (yield* readImageOf(packed, store, name))
  if (origin !== undefined) origin.image = undefined
  return image && (yield* areSameWords(image.key, key)) ? image : undefined
}

function* readImageOf(program: Packed, store: Store, name: string): Task<Image | undefined> {
  const bytes = yield* waitFor(store.read(name))
  const image = bytes && (yield* decode(bytes))
  return image && (yield* isImageOf(image, program)) ? image : undefined
}

/**
 * Fills a new machine from an image, and returns whether there was room. Nothing else may touch the heap until this
 * ends, so it must run `exclusively` (`ownership.ts`).
 */
export function* restore(vm: Vm, image: Image): Work<boolean> {
  const { heap, call } = vm
  const { overflowed } = call
  if (heap.oldTop !== FIRST_OLD) return false
  if ((yield* makeRoom(vm, image.cells.length / 2)) < 0) {
    call.overflowed = overflowed
    return false
  }
  yield* heap.restore(image.cells)
  vm.program = image.program
  vm.programCells = image.programCells
  vm.counted.cells = heap.oldCount
  vm.sweepAt += heap.oldCount - image.programCells
  // A collection sets up the table of calls. If it also sweeps, the cells of the image's calls are gone.
  const { sweepToken } = vm
  yield* makeRoom(vm, 0)
  if (vm.sweepToken === sweepToken) yield* vm.memo.restore(image.calls)
  histories.get(vm)!.sweepToken = sweepToken
  return true
}

/** Starts to save a machine's image, if it has learnt enough since it last did. */
export const saveIfWorthwhile = (vm: Vm, store: Store, random: Random.Random): Effect.Effect<void> => {
  const history = histories.get(vm)
  if (history === undefined || vm.memo.learnt < history.worthSaving) return Effect.void
  // A sweep has emptied the table, so a new image would lack what the stored one has.
  if (history.sweepToken !== undefined && history.sweepToken !== vm.sweepToken) return Effect.void
  history.sweepToken = vm.sweepToken
  // Each save asks for twice as much as the last, so a long-lived machine saves only a few times.
  history.worthSaving = 2 * vm.memo.learnt
  // Only a call can own the heap, so an empty one is made for the purpose.
  const capturing = () =>
    exclusively(vm, new Call(new Stack(), random), capture(vm, history, maxBytesOf(vm, store)))
  return store.save(
    history.name,
    Effect.orElseSucceed(sliced(capturing), () => undefined),
  )
}
