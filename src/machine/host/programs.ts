/**
 * Copies programs into the heap. Data starts in the heap's nursery, where a collection may move it. A program is
 * instead interned straight away, which puts it in the old space, where each tree is stored once and never moves. Only
 * such code can be compiled to JavaScript when it gets hot, because generated code names the program's parts by their
 * addresses.
 *
 * A call is one application of a program. The calls of a machine share its heap, so a call must `acquire` the heap
 * before using it, and runs `exclusively` any long operation that no other may interleave with (`ownership.ts`). A
 * packed tree is one laid out in a flat array, and a trap is a negative number in place of an address. `openWindow`
 * sets how much work the machine may do before its next pause.
 */
import type { Task } from "../../scheduler/tasks.js"
import { countOf, type Packed } from "../../tree/packed.js"
import { type Pair, packInSlices } from "../../tree/pair.js"
import type { Work } from "../../tree/work.js"
import { type Address, NIL } from "../heap/addresses.js"
import { copyIn } from "../heap/exchange.js"
import { Frame } from "../heap/stack.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import type { Image } from "../image/format.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import { makeRoom, openWindow } from "./collector.js"
import { findImage, restore } from "./images.js"
import { acquire, exclusively } from "./ownership.js"

/** If the memory limit allows more than this many pairs, any program that `copyIn` accepts is sure to fit. */
const ROOM_FOR_A_SMALL_PROGRAM = 4096

/** Interns a packed program, or returns `Trap.MemoryOverflow`. It must run as exclusive work. */
function* intern(vm: Vm, packed: Packed): Work<AddressOrTrap> {
  if ((yield* makeRoom(vm, countOf(packed))) < 0) return Trap.MemoryOverflow
  const address = yield* vm.heap.internPacked(packed)
  openWindow(vm)
  return address
}

/**
 * Gives a new machine its program. If images are in use and the program has one, the machine starts from that: an image
 * is a file in which an earlier run saved the program and its memoised results. If the program does not fit in the
 * memory limit, `vm.program` stays nil.
 */
export function* install(vm: Vm, call: Call, program: Pair): Task<void> {
  const { images } = vm.configuration
  yield* acquire(vm, call)
  if (vm.program !== NIL || (images === undefined && installIfSmall(vm, program))) return
  const packed = yield* packInSlices(program)
  const image = images && (yield* findImage(vm, images, program, packed))
  yield* exclusively(vm, call, installPacked(vm, packed, image))
}

/**
 * Installs a small program without packing it first, which would be much of the cost of a short `Machine.apply`. It
 * returns false if the program is too large for that, or the memory limit too low.
 */
const installIfSmall = (vm: Vm, program: Pair): boolean => {
  if (vm.maxPairs <= ROOM_FOR_A_SMALL_PROGRAM) return false
  const { heap } = vm
  openWindow(vm)
  const copy = copyIn(heap, program)
  const address = copy < 0 ? copy : heap.intern(copy)
  // The copy in the nursery was needed only for interning, so it is freed.
  heap.top = heap.nursery
  if (address < 0) return false
  setProgram(vm, address)
  openWindow(vm)
  return true
}

function* installPacked(vm: Vm, packed: Packed, image: Image | undefined): Work<void> {
  // A concurrent call may have installed the program while this one was packing it.
  if (vm.program !== NIL) return
  if (image !== undefined && (yield* restore(vm, image))) return
  const address = yield* intern(vm, packed)
  if (address < 0) return
  setProgram(vm, address)
  // The table that memoises calls is set up by a collection, so one is run now. A large program that will be called
  // again (`isShared`) needs the table from its first step, or the work that it begins with, such as unpacking itself,
  // would not be remembered.
  if (vm.isShared) yield* makeRoom(vm, 0)
}

const setProgram = (vm: Vm, address: Address): void => {
  vm.program = address
  vm.programCells = vm.counted.cells = vm.heap.oldCount
}

/**
 * A program that a library function calls back, perhaps many times. Nothing keeps it alive between those calls, so a
 * sweep (a collection of the old space) may free it, and it is then interned again.
 */
export class CallbackProgram {
  private address: Address = NIL
  /**
   * `vm.sweepToken` as it was when `address` was found. Each sweep replaces that token, so `address` is valid while the
   * two are the same.
   */
  private sweepToken: object | undefined = undefined

  constructor(private readonly program: Pair) {}

  /** Sets up the call's stack so that this program is applied to the next value that the call is given. */
  *enter(vm: Vm, call: Call): Work<void> {
    yield* acquire(vm, call)
    if (this.sweepToken === vm.sweepToken) return call.stack.push1(Frame.Apply, this.address)
    const packed = yield* packInSlices(this.program)
    yield* exclusively(vm, call, this.internAndEnter(vm, call, packed))
  }

  private *internAndEnter(vm: Vm, call: Call, packed: Packed): Work<void> {
    const address = yield* intern(vm, packed)
    if (address < 0) return call.resumeWith(address)
    this.address = address
    this.sweepToken = vm.sweepToken
    call.stack.push1(Frame.Apply, address)
  }
}
