/**
 * The garbage collector's policy. At each pause of the machine it decides what to collect, whether to grow the heap,
 * and whether the running application (one `Call` of the program) is within its limits. A pause comes after a window of
 * work, which is so many words allocated plus combinators evaluated.
 *
 * A pair in the heap is called a cell, and `heap/heap.ts` explains its three spaces. New cells are made in the nursery.
 * Those that outlive a collection become survivors. Both kinds are young, and can move. Old cells are interned, which
 * means that each tree is there at most once, and never move. There are three collections, each rarer and more thorough
 * than the last:
 *
 * - The nursery is collected at every pause for which the window of work has run out.
 * - The survivors are compacted when they have tripled since the last time, or grown by less if there are many.
 * - The whole heap is marked, and the old space swept, when that space has doubled or the memory limit is near.
 *
 * The generators here yield to let other fibers run, but nothing else touches the heap until they end (`ownership.ts`).
 * Every tree that an application needs is on its stack or is its pending exception.
 */
import type { MemoryOverflow } from "../../errors/machine.js"
import { isOutOfMemory } from "../../errors/outOfMemory.js"
import type { Work } from "../../tree/work.js"
import { type Address, FIRST_OLD, NIL } from "../heap/addresses.js"
import { compact } from "../heap/compaction.js"
import { Marking } from "../heap/marking.js"
import { MAX_FRAME_WORDS } from "../heap/stack.js"
import { sweep } from "../heap/sweep.js"
import type { AddressOrTrap } from "../heap/traps.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"

/** What a cell counts for against the memory limit: its place in each space, and in each table by address. */
const BYTES_PER_CELL = 32
/** What a word of a stack counts for. It counts twice, because a stack is copied when it grows. */
const BYTES_PER_WORD = 8

/** The heap grows in few, large steps, since each discards the generated code and untouched pages cost nothing. */
const GROWTH = 16
/**
 * A heap that fills before its window of work is over is enlarged, up to this many cells. Growth stops here on its way
 * too, because V8 answers much larger arrays with collections of its own, which slow a short run.
 */
const WORKING_CAPACITY = 1 << 22
/** The largest heap in which every address is a small integer to V8. */
const MAX_CAPACITY = 2 ** 28 - 1024

/** However low the memory limit is, the heap may grow to this many cells for each application. */
const LEAST_MAX_CAPACITY = 1 << 16
/** However low the memory limit is, it does not make the window of work smaller than this. */
const LEAST_WINDOW = 1024

const nextCapacity = (capacity: number): number =>
  Math.min(GROWTH * capacity, capacity < WORKING_CAPACITY ? WORKING_CAPACITY : Infinity)

/** The most cells that one application may keep alive. */
const maxCells = (vm: Vm): number => Math.min(vm.limits.memory / BYTES_PER_CELL, MAX_CAPACITY / 2)

/** The most words that one application's stack may have. */
const maxWords = ({ limits }: Vm): number =>
  Math.min(MAX_FRAME_WORDS * limits.recursionDepth, limits.memory / BYTES_PER_WORD)

/** Does some work that allocates arrays, and says whether the system had the memory for it. */
function* hasMemoryFor(work: Work<void>): Work<boolean> {
  try {
    yield* work
    return true
  } catch (thrown) {
    if (isOutOfMemory(thrown)) return false
    throw thrown
  }
}

/** The words outside the heap through which one application refers to trees. A collection updates them in place. */
interface Roots {
  readonly call: Call
  readonly stack: Int32Array
  readonly exception: Int32Array
}

/** An application's roots, leaving out the words of its stack below `height`. */
const rootsOf = (call: Call, height: number): Roots => ({
  call,
  stack: call.stack.words.subarray(height, call.stack.top),
  exception: Int32Array.of(call.exception),
})

/** The running application is included even if it has just been interrupted, since its collection goes on. */
const allRoots = (vm: Vm): Array<Roots> => [...new Set(vm.calls).add(vm.call)].map((call) => rootsOf(call, 0))

/** Does work that moves cells, and so updates these roots. */
function* moving(roots: ReadonlyArray<Roots>, work: (words: Array<Int32Array>) => Work<void>): Work<void> {
  yield* work(roots.flatMap(({ stack, exception }) => [stack, exception]))
  for (const { call, exception } of roots) call.exception = exception[0]!
}

/** Makes the heap larger, if the limit and the system allow, and says whether it did. The nursery must be empty. */
function* grow(vm: Vm, atLeast: number): Work<boolean> {
  const { heap } = vm
  // Each application may need about twice its limit, to have room for garbage and for a nursery.
  const largest = Math.min(
    Math.max(16 * Math.ceil(maxCells(vm) / 8), LEAST_MAX_CAPACITY) * vm.calls.size,
    MAX_CAPACITY,
  )
  let capacity = nextCapacity(heap.capacity)
  while (capacity < atLeast) capacity = nextCapacity(capacity)
  // If the system refuses the memory, try half as much.
  for (capacity = Math.min(capacity, largest); capacity > heap.capacity; capacity >>= 1) {
    if (!(yield* hasMemoryFor(moving(allRoots(vm), (words) => heap.grow(capacity, words))))) continue
    vm.hot.discard()
    return true
  }
  return false
}

/** Empties the nursery, and leaves as much of the window of work as there was. */
export function* collectNursery(vm: Vm): Work<void> {
  const { heap, stack, call } = vm
  const left = heap.limit - heap.top
  if (heap.top > heap.nursery) {
    // Only the running application can refer to the nursery, and only from the frames that it has changed.
    const roots = rootsOf(call, Math.max(stack.settled - MAX_FRAME_WORDS, 0))
    const marking = new Marking(heap, heap.nursery)
    yield* marking.keep(roots.stack, roots.exception)
    yield* moving([roots], (words) => compact(heap, marking, heap.nursery, words))
    call.survivors += marking.youngCount
  }
  stack.settled = stack.top
  // Whatever has been interned since the last count is put down to the running application.
  call.oldCells += heap.oldCount - vm.counted.cells
  vm.counted.cells = heap.oldCount
  yield* heap.fitBuckets(0)
  allow(vm, left)
}

/**
 * Millions of dead cells take much memory, so the more survivors there are, the smaller the share by which they may
 * grow.
 */
const growthBeforeCompacting = (survivors: number): number =>
  Math.min(2 * survivors, Math.max(survivors / 2, WORKING_CAPACITY))

/**
 * Marks what each application reaches from the address `from` upward, counts that against its limit, and frees the
 * rest. `from` is the start of the young cells, or of the old ones for a collection of the whole heap.
 */
function* collectFrom(vm: Vm, from: Address): Work<void> {
  const { heap } = vm
  const roots = allRoots(vm)
  const isWhole = from < heap.young
  const marking = new Marking(heap, from)
  yield* marking.keep(Int32Array.of(vm.program))
  for (const { call, stack, exception } of roots) {
    const { oldCount, youngCount } = marking
    yield* marking.keep(stack, exception)
    call.survivors = marking.youngCount - youngCount
    if (isWhole) call.oldCells = marking.oldCount - oldCount
  }
  yield* moving(roots, (words) => compact(heap, marking, heap.young, words))
  // The next collection waits long enough to repay the scan of the stacks too.
  const scanned = roots.reduce((sum, { stack }) => sum + stack.length, 0)
  vm.compactAt = Math.max(
    heap.survivors + growthBeforeCompacting(heap.survivors) + scanned,
    vm.tuning.minSweep / 2,
  )
  if (!isWhole) return
  // Generated code contains old addresses. They are marked last, so that they count against no application.
  yield* marking.keep(Int32Array.from(vm.hot.roots))
  yield* sweep(heap, marking)
  vm.counted.cells = heap.oldCount
  vm.sweepAt = Math.max(2 * heap.oldCount + heap.survivors + scanned, vm.tuning.minSweep)
}

/** Collects the whole heap. Old addresses will be reused, so every table by address is emptied first. */
function* collectAll(vm: Vm): Work<void> {
  vm.sweepToken = {}
  vm.functions.clear()
  vm.heavy.clear()
  vm.memo.forget()
  vm.profiler?.forgetAddresses()
  yield* collectFrom(vm, FIRST_OLD)
}

/**
 * The last resort before an overflow: interning all that the application holds merges its equal trees. So the limit
 * applies to distinct pairs, and whether a program fits does not depend on what happened to be interned.
 */
function* mergeDuplicates(vm: Vm): Work<void> {
  yield* moving([rootsOf(vm.call, 0)], (words) => vm.heap.internAll(...words))
  yield* collectAll(vm)
}

/**
 * Collects, and makes room for `wanted` cells and a window of work. It gives nil, or `Trap.MemoryOverflow` if the
 * application is over a limit or the system has no more memory.
 */
export function* makeRoom(vm: Vm, wanted: number): Work<AddressOrTrap> {
  const { heap, stack, call } = vm
  // The heap filled before a whole window was over. `vm.program` is nil until the program has been loaded.
  const isTooSmall = vm.program !== NIL && heap.top > heap.limit && heap.room < vm.tuning.window
  call.wanted = 0
  yield* collectNursery(vm)
  // A callback from a library shares its limits with the applications that wait for it, which hold `call.outer`.
  const words = call.outer.words + stack.top
  // The cells that the application may have, once its stack and the program have been paid for.
  const allowed =
    maxCells(vm) - (words * BYTES_PER_WORD) / BYTES_PER_CELL - vm.programCells - call.outer.cells
  // Garbage may pass the limit by a quarter. Otherwise a program that stayed just under it would sweep at every pause.
  const tolerated = vm.hasOverflowed ? 0 : allowed + maxCells(vm) / 4
  const isTight = call.cells + wanted > tolerated || heap.size + wanted > 1.25 * maxCells(vm) * vm.calls.size
  // Generated code keeps its constants alive, and may be all that does, so it is dropped when memory is tight.
  if (isTight || vm.hot.isFull) vm.hot.discard()
  const isSwept = isTight || heap.oldCount > vm.sweepAt
  const isShortOfRoom = heap.room < wanted + heap.capacity / 8
  if (isSwept) yield* collectAll(vm)
  else if (heap.survivors > (isShortOfRoom ? 0 : vm.compactAt)) yield* collectFrom(vm, heap.young)
  if (isSwept && call.cells + wanted > allowed && call.survivors > 0) yield* mergeDuplicates(vm)
  vm.hasOverflowed = false

  let overflow: MemoryOverflow["limit"] | undefined
  if (words > MAX_FRAME_WORDS * vm.limits.recursionDepth) overflow = "recursionDepth"
  else if (allowed < 0 || (isSwept && call.cells + wanted > allowed)) overflow = "memory"
  else {
    if (isTooSmall && heap.capacity < WORKING_CAPACITY) yield* grow(vm, 0)
    while (isShortOfRoom && heap.room < wanted + heap.capacity / 4 && (yield* grow(vm, 1.6 * wanted)));
    // The system may have less memory than the limit allows.
    if (heap.room < wanted + heap.slack) yield* mergeDuplicates(vm)
    if (heap.room < wanted + heap.slack || !(yield* hasMemoryFor(stack.enlarge()))) overflow = "memory"
    // Enlarge the table that memoises calls. While a small program is being loaded that is put off, since a short
    // application of it never needs the table.
    if (vm.program !== NIL || heap.capacity >= WORKING_CAPACITY)
      yield* hasMemoryFor(vm.memo.fit(maxWords(vm)))
  }
  openWindow(vm)
  vm.tuning.inspect?.(heap, call, vm.calls)
  return overflow === undefined ? NIL : vm.overflow(overflow)
}

/** Has the next pause come after so much work, or sooner if the nursery would fill. */
const allow = ({ heap }: Vm, work: number): void => {
  heap.end = heap.nursery + 2 * Math.max(heap.room, 0)
  heap.setLimit(Math.max(Math.min(heap.top + work, heap.end), 0))
}

/**
 * Sets the height of the running application's stack at which the next pause comes. That is at once if the applications
 * that wait for this one have already passed the memory limit.
 */
export const limitStack = (vm: Vm): void => {
  const { cells, words } = vm.call.outer
  vm.stack.extend(cells > maxCells(vm) ? 0 : Math.max(maxWords(vm) - words, 0))
}

/** A window of work is made smaller if it takes more milliseconds than this, and larger if it takes under a fifth. */
const WINDOW_TIME = 12
/** The smallest fraction of `tuning.window` to which a window is shrunk. */
const LEAST_SHARE = 1 / 8

/**
 * Adjusts the window to how long the last one took, so that pauses come every few milliseconds. Some steps take many
 * times as long as others, and all are slow until V8 has optimised them.
 */
export const fitWindow = (vm: Vm, millis: number): void => {
  const { heap, tuning, windowShare } = vm
  // Where much is allocated, a smaller window would give fewer cells the time to die.
  const isPauseCheap = heap.top - heap.nursery < (tuning.window * windowShare) / 8
  if (millis > WINDOW_TIME && isPauseCheap) vm.windowShare = Math.max(windowShare / 4, LEAST_SHARE)
  else if (millis < WINDOW_TIME / 5 || !isPauseCheap) vm.windowShare = Math.min(vm.windowShare * 2, 1)
}

/** Starts a window of work, by setting the limits at which the next pause comes. */
export const openWindow = (vm: Vm): void => {
  allow(
    vm,
    Math.min(
      Math.ceil(vm.tuning.window * vm.windowShare),
      Math.max(Math.floor(maxCells(vm) / 2), LEAST_WINDOW),
    ),
  )
  limitStack(vm)
}

/** What so many cells count for against the memory limit. */
export const bytesOfCells = (cells: number): number => cells * BYTES_PER_CELL

/** An estimate of the bytes that an application holds, if it also has `young` cells in the nursery. */
export const memoryInUse = (vm: Vm, call: Call, young: number = 0): number =>
  bytesOfCells(vm.programCells + call.cells + young) + call.stack.top * BYTES_PER_WORD
