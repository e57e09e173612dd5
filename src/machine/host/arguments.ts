/**
 * Puts programs and arguments in the heap. Each function gives an address, or `Signal.MemoryOverflow`. Each may
 * collect, so every tree in use must be on the stack.
 */
import { packLines, packString } from "../../data/lines.js"
import { countOf, Packer } from "../../tree/packed.js"
import { pack, type Tree } from "../../tree/pair.js"
import { complete } from "../../tree/work.js"
import { makeRoom, openWindow } from "./collector.js"
import { copyIn } from "../heap/exchange.js"
import { Signal } from "../heap/signals.js"
import type { Vm } from "../interpreter/vm.js"

/** Arguments of more pairs than this do not count toward the next collection, which may never be needed. */
const LARGE = 1024

const packYoung = (vm: Vm, count: number, write: (packer: Packer) => number): number => {
  const { heap } = vm
  if (heap.top + 2 * count > heap.end && makeRoom(vm, count) < 0) return Signal.MemoryOverflow
  if (count > LARGE) heap.setLimit(Math.min(heap.limit + 2 * count, heap.end))
  const packer = new Packer(heap.cells, heap.top)
  const address = write(packer)
  heap.top = packer.top
  return address
}

export const takeTree = (vm: Vm, tree: Tree): number => {
  const copy = copyIn(vm.heap, tree)
  if (copy >= 0) return copy
  const packed = pack(tree)
  return packYoung(vm, countOf(packed), (packer) => complete(packer.copy(packed)))
}

export const takeString = (vm: Vm, bytes: Uint8Array, from: number, to: number): number =>
  packYoung(vm, to - from, (packer) => packString(packer, bytes, from, to, vm.table))

export const takeLines = (vm: Vm, bytes: Uint8Array): number =>
  packYoung(vm, bytes.length + 1, (packer) => packLines(packer, bytes, vm.table))

/** A program is there to stay, so it goes straight to the old space. */
export const takeProgram = (vm: Vm, program: Tree): number => {
  const packed = pack(program)
  if (makeRoom(vm, countOf(packed)) < 0) return Signal.MemoryOverflow
  const address = vm.heap.internPacked(packed)
  openWindow(vm)
  return address
}
