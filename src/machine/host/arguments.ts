/** Puts programs and arguments in the heap. What does not fit raises `memory overflow` in the application. */
import { packLines, packLongString, packString } from "../../data/lines.js"
import { countOf, type Packed, Packer } from "../../tree/packed.js"
import { type Pair, packInSlices, type Tree } from "../../tree/pair.js"
import type { Work } from "../../tree/work.js"
import { copyIn } from "../heap/exchange.js"
import { NIL } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import { makeRoom, openWindow } from "./collector.js"
import { exclusively, acquire } from "./ownership.js"

/** Arguments of more pairs than this do not count toward the next collection, which may never be needed. */
const LARGE = 1024
/** A few times this many young cells take too long to intern within a step. */
const MANY = 1 << 17

/** Is handed a tree's address or a trap, while the machine is still the application's. */
type Receiver = (address: number) => void

function* packYoung(
  vm: Vm,
  count: number,
  write: (packer: Packer) => Work<number>,
  receive: Receiver,
): Work<void> {
  const { heap } = vm
  if (heap.top + 2 * count > heap.end && (yield* makeRoom(vm, count)) < 0) return receive(Trap.MemoryOverflow)
  if (count > LARGE) heap.setLimit(Math.min(heap.limit + 2 * count, heap.end))
  const packer = new Packer(heap.cells, heap.top)
  const address = yield* write(packer)
  heap.top = packer.top
  heap.holdsLarge = heap.top - heap.young > 6 * MANY
  vm.call.taken += count
  receive(address)
}

const resuming =
  (call: Call): Receiver =>
  (address) =>
    call.resumeWith(address)

/** Has the application go on with a tree, unless `receive` does something else with it. */
export function* takeTree(vm: Vm, call: Call, tree: Tree, receive: Receiver = resuming(call)): Work<void> {
  yield* acquire(vm, call)
  const { top } = vm.heap
  const copy = copyIn(vm.heap, tree)
  call.taken += (vm.heap.top - top) / 2
  if (copy >= 0) return receive(copy)
  const packed = yield* packInSlices(tree)
  yield* exclusively(
    vm,
    call,
    packYoung(vm, countOf(packed), (packer) => packer.copy(packed), receive),
  )
}

export const takeString = (vm: Vm, call: Call, bytes: Uint8Array): Work<void> =>
  exclusively(
    vm,
    call,
    packYoung(vm, bytes.length, (packer) => packLongString(packer, bytes, vm.table), resuming(call)),
  )

export const takeLines = (vm: Vm, call: Call, bytes: Uint8Array): Work<void> =>
  exclusively(
    vm,
    call,
    packYoung(vm, bytes.length + 1, (packer) => packLines(packer, bytes, vm.table), resuming(call)),
  )

/** The address of a string, or `Trap.Retry` if it is one for {@link takeString}. */
export const takeShortString = (vm: Vm, bytes: Uint8Array, from: number, to: number): number => {
  const { heap } = vm
  if (to - from > MANY || heap.top + 2 * (to - from) > heap.end) return Trap.Retry
  const packer = new Packer(heap.cells, heap.top)
  const address = packString(packer, bytes, from, to, vm.table)
  heap.top = packer.top
  return address
}

function* intern(vm: Vm, packed: Packed, receive: Receiver): Work<void> {
  if ((yield* makeRoom(vm, countOf(packed))) < 0) return receive(Trap.MemoryOverflow)
  receive(yield* vm.heap.internPacked(packed))
  openWindow(vm)
}

/** A program is there to stay, so it goes straight to the old space. */
export function* takeProgram(vm: Vm, call: Call, program: Pair, receive: Receiver): Work<void> {
  if (vm.program === NIL && vm.maxPairs > 4 * LARGE) {
    // A new machine has room for a light program, which need not be packed first.
    const { heap } = vm
    openWindow(vm)
    const light = copyIn(heap, program)
    if (light >= 0) {
      receive(heap.intern(light))
      heap.top = heap.young
      return openWindow(vm)
    }
  }
  yield* exclusively(vm, call, intern(vm, yield* packInSlices(program), receive))
}

/** A program other than the machine's own. Nothing holds on to it, so its address is good until the next sweep. */
export class CallbackProgram {
  private address = NIL
  private sweepToken: object | undefined = undefined

  constructor(private readonly program: Pair) {}

  /** Has the application apply this program to whatever it goes on with. */
  *enter(vm: Vm, call: Call): Work<void> {
    yield* acquire(vm, call)
    if (this.sweepToken === vm.sweepToken) return call.stack.push1(Frame.Apply, this.address)
    yield* takeProgram(vm, call, this.program, (address) => {
      if (address < 0) return call.resumeWith(address)
      this.address = address
      this.sweepToken = vm.sweepToken
      call.stack.push1(Frame.Apply, address)
    })
  }
}
