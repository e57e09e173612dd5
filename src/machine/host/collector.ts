/**
 * What happens at a pause: collecting, growing, and holding an application to its limits. All of it is done for
 * the application whose turn it is, as a chore, with every tree in use on some stack.
 */
import type { MemoryOverflow } from "../../errors/machine.js"
import { isOutOfMemory } from "../../errors/outOfMemory.js"
import type { Work } from "../../tree/work.js"
import { NIL } from "../heap/addresses.js"
import { MAX_FRAME_WORDS } from "../heap/stack.js"
import { Sweep } from "../heap/sweep.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"

/** What a cell counts for against the memory limit: itself, its young twin, and its place in each table. */
const BYTES_PER_CELL = 32
/** Likewise a word of the stack, which is copied when it grows. */
const BYTES_PER_WORD = 8

/** Few, large steps: each discards the generated code, and pages that are never touched cost nothing. */
const GROWTH = 16
/** The size at which a whole window fits. A machine that outruns a smaller heap is given a larger one. */
const WORKING_CAPACITY = 1 << 24
/** Every address must be a small integer to V8. */
const MAX_CAPACITY = 2 ** 28 - 1024

const maxCells = (vm: Vm): number => Math.min(vm.limits.memory / BYTES_PER_CELL, MAX_CAPACITY / 2)

const maxWords = ({ limits }: Vm): number =>
  Math.min(MAX_FRAME_WORDS * limits.recursionDepth, limits.memory / BYTES_PER_WORD)

/** Says whether the host had the memory for some work. */
function* hasMemoryFor(work: Work<void>): Work<boolean> {
  try {
    yield* work
    return true
  } catch (thrown) {
    if (isOutOfMemory(thrown)) return false
    throw thrown
  }
}

/** Makes the heap larger, if the limit and the host allow. The young space must be empty. */
function* grow(vm: Vm, atLeast: number): Work<boolean> {
  const { heap } = vm
  const largest = Math.min(Math.max(16 * Math.ceil(maxCells(vm) / 8), 1 << 16) * vm.calls.size, MAX_CAPACITY)
  let capacity = GROWTH * heap.capacity
  while (capacity < atLeast) capacity *= GROWTH
  for (capacity = Math.min(capacity, largest); capacity > heap.capacity; capacity >>= 1) {
    if (!(yield* hasMemoryFor(heap.grow(capacity)))) continue
    vm.hot.discard()
    return true
  }
  return false
}

/** Empties the young space, and leaves as much of the window as there was. */
export function* collectYoung(vm: Vm): Work<void> {
  const { heap, stack, call } = vm
  // The stack's margin has room for this.
  stack.words[stack.top] = call.exception
  yield* heap.internAll(stack.words, Math.max(stack.settled - MAX_FRAME_WORDS, 0), stack.top + 1)
  call.exception = stack.words[stack.top]!
  stack.settled = stack.top
  call.cells += heap.oldCount - vm.counted.cells
  vm.counted.cells = heap.oldCount
  const left = heap.limit - heap.top
  heap.top = heap.young
  heap.holdsLarge = false
  allow(vm, left)
}

function* sweep(vm: Vm): Work<void> {
  vm.sweepToken = {}
  vm.functions.clear()
  vm.heavy.clear()
  vm.memo.forget()
  vm.profiler?.forgetAddresses()
  const marking = new Sweep(vm.heap)
  yield* marking.keep([vm.program])
  let words = 0
  for (const call of vm.calls) {
    const { stack } = call
    words += stack.top
    call.cells =
      (yield* marking.keep(stack.words.subarray(0, stack.top))) + (yield* marking.keep([call.exception]))
  }
  yield* marking.keep(vm.hot.roots)
  yield* marking.finish()
  vm.counted.cells = vm.heap.oldCount
  vm.sweepAt = Math.max(2 * vm.heap.oldCount + words, vm.tuning.minSweep)
}

/** Collects, and makes room for `wanted` cells and a window of work. Gives nil, or `Trap.MemoryOverflow`. */
export function* makeRoom(vm: Vm, wanted: number): Work<number> {
  const { heap, stack, call } = vm
  const isOutrun = vm.program !== NIL && heap.top > heap.limit && heap.room < vm.tuning.window
  call.wanted = 0
  yield* collectYoung(vm)
  const words = call.outer.words + stack.top
  const allowed =
    maxCells(vm) - (words * BYTES_PER_WORD) / BYTES_PER_CELL - vm.programCells - call.outer.cells
  // Sweeping as soon as the limit is passed would sweep for ever just below it.
  const tolerated = vm.hasOverflowed ? 0 : allowed + maxCells(vm) / 4
  const isTight =
    call.cells + wanted > tolerated || heap.oldCount + wanted > 1.25 * maxCells(vm) * vm.calls.size
  // Generated code holds on to its constants, which may be all that keeps them alive.
  if (isTight || vm.hot.isFull) vm.hot.discard()
  const isSwept = isTight || heap.oldCount > vm.sweepAt
  if (isSwept) yield* sweep(vm)
  vm.hasOverflowed = false

  let overflow: MemoryOverflow["limit"] | undefined
  if (words > MAX_FRAME_WORDS * vm.limits.recursionDepth) overflow = "recursionDepth"
  else if (allowed < 0 || (isSwept && call.cells + wanted > allowed)) overflow = "memory"
  else {
    if (isOutrun && heap.capacity < WORKING_CAPACITY) yield* grow(vm, 0)
    while (heap.room < wanted + heap.capacity / 4 && (yield* grow(vm, 1.6 * wanted)));
    // The host may have less than the limit allows.
    if (heap.room < wanted + heap.slack && !isSwept) yield* sweep(vm)
    if (heap.room < wanted + heap.slack || !(yield* hasMemoryFor(stack.enlarge()))) overflow = "memory"
    if (vm.program !== NIL) yield* hasMemoryFor(vm.memo.fit(maxWords(vm)))
  }
  openWindow(vm)
  return overflow === undefined ? NIL : vm.overflow(overflow)
}

/** Has the next pause come after so much work. */
const allow = ({ heap }: Vm, work: number): void => {
  heap.end = heap.young + 2 * Math.max(heap.room, 0)
  heap.setLimit(Math.max(Math.min(heap.top + work, heap.end), 0))
}

export const limitStack = (vm: Vm): void => {
  const { cells, words } = vm.call.outer
  vm.stack.extend(cells > maxCells(vm) ? 0 : Math.max(maxWords(vm) - words, 0))
}

/** In milliseconds. A window is made smaller if it takes longer than this, and larger if it takes under a fifth of it. */
const WINDOW_TIME = 12
const LEAST_SHARE = 1 / 8

/** Some steps take many times as long as others, and so do all before V8 has optimised them. */
export const fitWindow = (vm: Vm, millis: number): void => {
  const { heap, tuning, windowShare } = vm
  // Where much is allocated, more pauses would mean more interning.
  const isPauseCheap = heap.top - heap.young < (tuning.window * windowShare) / 8
  if (millis > WINDOW_TIME && isPauseCheap) vm.windowShare = Math.max(windowShare / 4, LEAST_SHARE)
  else if (millis < WINDOW_TIME / 5 || !isPauseCheap) vm.windowShare = Math.min(vm.windowShare * 2, 1)
}

/** Sets the limits at which the next pause comes. */
export const openWindow = (vm: Vm): void => {
  allow(
    vm,
    Math.min(Math.ceil(vm.tuning.window * vm.windowShare), Math.max(Math.floor(maxCells(vm) / 2), 1024)),
  )
  limitStack(vm)
}

/** What so many cells count for against the memory limit. */
export const bytesOfCells = (cells: number): number => cells * BYTES_PER_CELL

/** An estimate of the bytes that an application holds, if it has `young` cells besides its old ones. */
export const memoryInUse = (vm: Vm, call: Call, young: number = 0): number =>
  bytesOfCells(vm.programCells + call.cells + young) + call.stack.top * BYTES_PER_WORD
