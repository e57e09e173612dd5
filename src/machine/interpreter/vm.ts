/** The state of one machine, which belongs to one program. Its applications run one at a time, in turns. */
import type * as Random from "effect/Random"
import { forms, type Op, opcodeOf } from "../../code/forms.js"
import type { CharacterTable } from "../../data/characters.js"
import type { MemoryOverflow } from "../../errors/machine.js"
import * as Limits from "../../services/Limits.js"
import type { Work } from "../../tree/work.js"
import { NIL } from "../heap/addresses.js"
import { Heap } from "../heap/heap.js"
import { Trap } from "../heap/traps.js"
import { Frame, type Stack } from "../heap/stack.js"
import type { Spreading } from "../host/spreader.js"
import type { LibraryFunction } from "../library/definition.js"
import type { Services } from "../library/services.js"
import type { Call } from "./call.js"
import { Memo } from "./memo.js"
import { Profiler, type Row } from "./profiler.js"
import type { Tier } from "./tier.js"
import type * as Tuning from "./tuning.js"

/** The services that a machine keeps from when it was made. */
export interface Configuration extends Services {
  readonly table: CharacterTable
  readonly tuning: Tuning.Settings
  readonly rows: Array<Row> | undefined
  readonly spreading: Spreading | undefined
  readonly isWorker: boolean
}

export class Vm {
  readonly heap: Heap
  readonly hot: Tier
  readonly memo: Memo
  readonly profiler: Profiler | undefined
  readonly table: CharacterTable
  readonly limits: Limits.Settings
  readonly tuning: Tuning.Settings
  readonly hotAt: number

  /** The program, which is old and is never collected, and how many cells it has. */
  program: number = NIL
  programCells = 0
  /** The program that the interpreter is to apply next, or nil. */
  next: number = NIL

  /** The applications under way. */
  readonly calls: Set<Call> = new Set()
  /** The one whose turn it is, or was last. No other has young cells. */
  call: Call
  stack: Stack
  /** Long work of that application, which must end before anything else touches the heap. */
  exclusiveWork: Work<void> | undefined = undefined
  /** Whether the interpreter is on the native stack. */
  isRunning = false
  /** Whether anything but its first application has been given a way to run it. */
  isShared = false

  /** Whether an overflow has dropped frames since the last sweep. */
  hasOverflowed = false
  /** How many old cells bring on the next sweep. */
  sweepAt: number
  /** How much of the greatest window the next one is. */
  windowShare: number = 1 / 8
  /** It is replaced at each sweep, after which old addresses may mean other trees. */
  sweepToken: object = {}
  /** The old cells and steps that have been put down to some application. */
  readonly counted = { cells: 0, steps: 0 }

  /** The library functions found so far, by the address of the combinator. */
  readonly functions: Map<number, LibraryFunction> = new Map()

  /** The marked combinators that were worth spreading last time, by address. */
  readonly heavy: Set<number> = new Set()

  private readonly headOf = (address: number): number => this.heap.cells[address]!
  private readonly tailOf = (address: number): number => this.heap.cells[address | 1]!

  constructor(
    readonly configuration: Configuration,
    first: Call,
    makeTier: (vm: Vm) => Tier,
  ) {
    const { table, limits, tuning, rows } = configuration
    this.table = table
    this.limits = limits
    this.tuning = tuning
    this.hotAt = tuning.hotAt
    this.sweepAt = tuning.minSweep
    this.call = first
    this.stack = first.stack
    this.heap = new Heap(tuning.firstCapacity)
    this.memo = new Memo(this.heap, tuning.worthRemembering)
    this.profiler = rows && new Profiler(rows, this.heap)
    this.hot = makeTier(this)
  }

  get random(): Random.Random {
    return this.call.random
  }

  /** The most pairs of a tree that may be given out as objects. */
  get maxPairs(): number {
    return this.limits.memory / Limits.bytesPerPair
  }

  opcodeOf(program: number): Op {
    return opcodeOf(program, NIL, this.headOf, this.tailOf)
  }

  /** One of a combinator's operands, counting from the left. */
  operand(program: number, op: Op, index: number): number {
    const { cells } = this.heap
    for (let { path } = forms[op]!.operands[index]!; path > 1; path >>= 1)
      program = cells[program | (path & 1)]!
    return program
  }

  operands(program: number, op: Op): Array<number> {
    return forms[op]!.operands.map((_, index) => this.operand(program, op, index))
  }

  /** Has the interpreter apply a program next. Return what this returns. */
  apply(program: number, argument: number): number {
    this.next = program
    return argument
  }

  /** Pauses until the host has applied an old program. Return what this returns. */
  request(program: number, argument: number): Trap {
    this.stack.push2(Frame.Request, program, argument)
    return Trap.Suspended
  }

  overflow(limit: MemoryOverflow["limit"]): Trap {
    this.call.overflowed = limit
    this.hasOverflowed = true
    return Trap.MemoryOverflow
  }

  /** The list of one string, which is short and ASCII. */
  message(text: string): number {
    let string = NIL
    for (let at = text.length - 1; at >= 0; at--) {
      string = this.heap.pair(2 * this.table.ids[text.charCodeAt(at)]!, string)
    }
    return this.heap.pair(string, NIL)
  }
}
