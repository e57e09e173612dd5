/** What happens at a pause: collecting, growing, and holding the machine to its limits. */
import type { MemoryOverflow } from "../../services/errors/machine.js"
import { NIL } from "../heap/heap.js"
import { MAX_FRAME_WORDS } from "../heap/stack.js"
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

/** Makes the heap larger, if the limit and the host allow. The young space must be empty. */
const grow = (vm: Vm, atLeast: number): boolean => {
  const { heap } = vm
  const largest = Math.max(16 * Math.ceil(maxCells(vm) / 8), 1 << 16)
  let capacity = GROWTH * heap.capacity
  while (capacity < atLeast) capacity *= GROWTH
  for (capacity = Math.min(capacity, largest); capacity > heap.capacity; capacity >>= 1) {
    try {
      heap.grow(capacity)
    } catch {
      // The host has less address space than that.
      continue
    }
    vm.hot.discard()
    return true
  }
  return false
}

/** Empties the young space. Every tree in use must be on the stack. */
const collectYoung = (vm: Vm): void => {
  const { heap, stack } = vm
  const { words, top } = stack
  for (let at = Math.max(stack.settled - MAX_FRAME_WORDS, 0); at < top; at++) {
    if (words[at]! >= heap.young) words[at] = heap.intern(words[at]!)
  }
  stack.settled = top
  heap.top = heap.young
}

const sweep = (vm: Vm): void => {
  const { heap, stack } = vm
  vm.functions.clear()
  vm.tables.clear()
  vm.profiler?.forgetAddresses()
  heap.sweep([stack.words.subarray(0, stack.top), [vm.program], vm.hot.roots])
  vm.sweepAt = Math.max(2 * heap.oldCount + stack.top, vm.tuning.minSweep)
}

/** Collects, and makes room for `wanted` cells and a window of work. Gives nil, or `Signal.MemoryOverflow`. */
export const makeRoom = (vm: Vm, wanted: number): number => {
  const { heap, stack, limits } = vm
  const isOutrun = vm.program !== NIL && heap.top > heap.limit && heap.room < vm.tuning.window
  heap.wanted = 0
  collectYoung(vm)
  const allowed = maxCells(vm) - (stack.top * BYTES_PER_WORD) / BYTES_PER_CELL
  // Sweeping as soon as the limit is passed would sweep for ever just below it.
  const tolerated = vm.hasOverflowed ? 0 : allowed + maxCells(vm) / 4
  const isTight = heap.oldCount + wanted > tolerated
  // Generated code holds on to its constants, which may be all that keeps them alive.
  if (isTight || vm.hot.isFull) vm.hot.discard()
  const needsSweep = isTight || heap.oldCount > vm.sweepAt
  if (needsSweep) sweep(vm)
  vm.hasOverflowed = false

  let overflow: MemoryOverflow["limit"] | undefined
  if (stack.top > MAX_FRAME_WORDS * limits.recursionDepth) overflow = "recursionDepth"
  else if (allowed < 0 || (needsSweep && heap.oldCount + wanted > allowed)) overflow = "memory"
  else {
    if (isOutrun && heap.capacity < WORKING_CAPACITY) grow(vm, 0)
    while (heap.room < wanted + heap.capacity / 4 && grow(vm, 1.6 * wanted));
    if (heap.room < wanted + heap.slack) overflow = "memory"
  }
  openWindow(vm)
  return overflow === undefined ? NIL : vm.overflow(overflow)
}

/** Sets the limits at which the next pause comes. */
export const openWindow = (vm: Vm): void => {
  const { heap, stack, limits } = vm
  heap.end = heap.young + 2 * Math.max(heap.room, 0)
  const window = Math.min(vm.tuning.window, Math.max(Math.floor(maxCells(vm) / 2), 1024))
  heap.setLimit(Math.min(heap.top + window, heap.end))
  const maxWords = Math.min(MAX_FRAME_WORDS * limits.recursionDepth, limits.memory / BYTES_PER_WORD)
  stack.extend(Math.max(maxWords, 0))
}

/** An estimate of the bytes that the machine holds. */
export const memoryInUse = (vm: Vm): number =>
  vm.heap.oldCount * BYTES_PER_CELL + vm.stack.top * BYTES_PER_WORD
