/** The state of one machine, which belongs to one program and runs one application at a time. */
import type * as Random from "effect/Random"
import type * as Either from "effect/Either"
import type { CharacterTable } from "../../data/characters.js"
import type { Tree } from "../../tree/pair.js"
import type { LibraryError, MemoryOverflow } from "../../services/errors/machine.js"
import * as Limits from "../../services/Limits.js"
import type { Functions, Library, LibraryFunction } from "../library/definition.js"
import { type Op, opcodeOf } from "../../code/forms.js"
import { copyOut } from "../heap/exchange.js"
import { Heap, NIL } from "../heap/heap.js"
import type { HotCode } from "../compiler/hotCode.js"
import type { Profiler } from "./profiler.js"
import { Signal } from "../heap/signals.js"
import { Frame, Stack } from "../heap/stack.js"
import type * as Tuning from "./tuning.js"

export interface Environment {
  readonly table: CharacterTable
  readonly version: string
  readonly libraries: ReadonlyArray<Library>
  readonly limits: Limits.Settings
  readonly tuning: Tuning.Settings
  readonly profiler: Profiler | undefined
}

export class Vm {
  readonly heap: Heap
  readonly stack: Stack = new Stack()
  readonly hot: HotCode
  readonly table: CharacterTable
  readonly version: string
  readonly libraries: ReadonlyArray<Library>
  readonly limits: Limits.Settings
  readonly tuning: Tuning.Settings
  readonly profiler: Profiler | undefined
  readonly hotAt: number
  random!: Random.Random
  readonly tables: Map<object, unknown> = new Map()

  /** The program, which is old and is never collected. */
  program: number = NIL
  /** The program that the interpreter is to apply next, or nil. */
  next: number = NIL
  /** How many handlers are running, one inside another. */
  level = 0
  /** The message and level of the exception that `Signal.Raised` stands for. */
  exception: number = NIL
  exceptionLevel = 0
  /** The limit that this application last ran into, if any. */
  overflowed: MemoryOverflow["limit"] | undefined = undefined
  /** Whether an overflow has dropped frames since the last sweep. */
  hasOverflowed = false
  /** How many old cells bring on the next sweep. */
  sweepAt: number
  /** When the present slice of time began. */
  sliceStart: number = Date.now()
  /** How often the machine has paused. */
  pauses = 0
  /** How each library's loading ended. */
  readonly loaded: Map<Library, Either.Either<Functions, LibraryError>> = new Map()
  /** The library functions found so far, by the address of the combinator. */
  readonly functions: Map<number, LibraryFunction> = new Map()
  /** A library's answer that could not be taken in without a pause. */
  answer: Either.Either<Tree, LibraryError> | undefined = undefined

  private readonly headOf = (address: number): number => this.heap.cells[address]!
  private readonly tailOf = (address: number): number => this.heap.cells[address | 1]!

  constructor(environment: Environment, makeHotCode: (vm: Vm) => HotCode) {
    this.table = environment.table
    this.version = environment.version
    this.libraries = environment.libraries
    this.limits = environment.limits
    this.tuning = environment.tuning
    this.profiler = environment.profiler
    this.hotAt = this.tuning.hotAt
    this.sweepAt = this.tuning.minSweep
    this.heap = new Heap(this.tuning.firstCapacity)
    this.hot = makeHotCode(this)
  }

  opcodeOf(program: number): Op {
    return opcodeOf(program, NIL, this.headOf, this.tailOf)
  }

  /** Has the interpreter apply a program next. Return what this returns. */
  apply(program: number, argument: number): number {
    this.next = program
    return argument
  }

  /** Pauses until the host has applied a program. Return what this returns. */
  request(program: number, argument: number): Signal {
    this.stack.push2(Frame.Request, program, argument)
    return Signal.Suspended
  }

  overflow(limit: MemoryOverflow["limit"]): Signal {
    this.overflowed = limit
    this.hasOverflowed = true
    return Signal.MemoryOverflow
  }

  /** The list of one string, which is short and ASCII. */
  message(text: string): number {
    let string = NIL
    for (let at = text.length - 1; at >= 0; at--) {
      string = this.heap.pair(2 * this.table.ids[text.charCodeAt(at)]!, string)
    }
    return this.heap.pair(string, NIL)
  }

  /** The tree at an address, or undefined if its objects would pass the memory limit. */
  treeAt(address: number): Tree | undefined {
    return copyOut(this.heap, address, this.limits.memory / Limits.bytesPerPair)
  }

  /** Whether the slice is over. A clock that was set back counts as time passed. */
  isOverdue(): boolean {
    return Math.abs(Date.now() - this.sliceStart) >= this.tuning.sliceMillis
  }
}
