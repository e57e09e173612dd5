/**
 * The state of one virtual machine: a program, its heap, its generated code and its table of memoised calls. Many
 * applications of the program can be under way at once. Each is a `Call`, and they take turns to run. The host, the
 * code in `host/`, runs them, and acts whenever the interpreter pauses.
 *
 * Trees are addresses in the heap, whose terms `heap/heap.ts` defines. In short, a cell is a pair. New cells are in the
 * nursery, and those that outlive a collection are survivors. An interned tree is in the old space, where equal trees
 * share one fixed address, and a sweep collects that space. A step is the evaluation of one combinator.
 */
import type * as Random from "effect/Random"
import { forms, type Op, opcodeOf } from "../../code/forms.js"
import type { CharacterTable } from "../../data/characters.js"
import type { MemoryOverflow } from "../../errors/machine.js"
import * as Limits from "../../services/Limits.js"
import type { Work } from "../../tree/work.js"
import { type Address, NIL } from "../heap/addresses.js"
import { Heap } from "../heap/heap.js"
import { Trap } from "../heap/traps.js"
import { Frame, type Stack } from "../heap/stack.js"
import type { Spreading } from "../host/spreader.js"
import type { Store } from "../image/store.js"
import type { LibraryFunction } from "../library/definition.js"
import type { Services } from "../library/services.js"
import type { Call } from "./call.js"
import { CallSet } from "./callSet.js"
import { Memo } from "./memo.js"
import { Profiler, type Row } from "./profiler.js"
import type { Tier } from "./tier.js"
import type * as Tuning from "./tuning.js"

/** What a machine reads from Effect's context when it is made, and keeps for its whole life. */
export interface Configuration extends Services {
  /** The characters of the emulated version. */
  readonly table: CharacterTable
  readonly tuning: Tuning.Settings
  /** The profile that is being gathered, if any is. */
  readonly rows: Array<Row> | undefined
  /** How to spread a `par` combinator over workers, if there are any. */
  readonly spreading: Spreading | undefined
  /** Whether this machine is itself a worker, evaluating part of another machine's application. */
  readonly isWorker: boolean
  /** Whether this machine counts steps exactly. See `meter.ts`. */
  readonly isMetered: boolean
  /** Where to keep images, the files that carry memoised calls from one run to the next, if anywhere. */
  readonly images: Store | undefined
}

/** One machine. See the top of this file. */
export class Vm {
  readonly heap: Heap
  /** The second tier, which runs hot programs as generated JavaScript. */
  readonly hot: Tier
  readonly memo: Memo
  readonly profiler: Profiler | undefined
  readonly table: CharacterTable
  readonly limits: Limits.Settings
  readonly tuning: Tuning.Settings
  /** How often a combinator is interpreted before code is generated for it. It is a copy of `tuning.hotAt`. */
  readonly hotAt: number

  /** The interned program, which is never collected. */
  program: Address = NIL
  /** How many cells the program takes. */
  programCells = 0
  /** The program that the interpreter is to apply next, or nil. `apply` sets it. */
  next: Address = NIL

  /** The applications under way. */
  readonly calls: CallSet = new CallSet()
  /** The application that is running, or that ran last. No other may refer to the nursery. */
  call: Call
  /** The stack of `call`. */
  stack: Stack
  /**
   * A long heap operation of `call`, which yields now and then. It must finish before anything else touches the heap.
   */
  exclusiveWork: Work<void> | undefined = undefined
  /** Whether the interpreter is running at this moment, further up JavaScript's stack. */
  isRunning = false
  /** Whether the machine may be used again after its first application, as a loaded program is. */
  isShared = false

  /** Whether an overflow has dropped frames since the last collection, which makes the next one sweep. */
  hasOverflowed = false
  /** The collector sweeps once the old space has this many cells in use. */
  sweepAt: number
  /** The collector compacts the survivors once there are more than this. */
  compactAt: number
  /** The fraction of `tuning.window` that the machine runs for before its next pause. */
  windowShare: number = 1 / 8
  /** A key for caches by address. Each sweep replaces it, because freed addresses are then reused for other trees. */
  sweepToken: object = {}
  /** How many of the heap's old cells and steps have already been charged to an application. */
  readonly counted = { cells: 0, steps: 0 }

  /** The library functions found so far, by the interned address of their `library` combinator. */
  readonly functions: Map<Address, LibraryFunction> = new Map()

  /** The combinators under a `par` note that were worth spreading last time, by interned address. */
  readonly heavy: Set<Address> = new Set()

  private readonly headOf = (address: Address): Address => this.heap.cells[address]!
  private readonly tailOf = (address: Address): Address => this.heap.cells[address | 1]!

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
    this.compactAt = tuning.minSweep / 2
    this.call = first
    this.stack = first.stack
    this.heap = new Heap(tuning.firstCapacity, tuning.internBudget)
    this.memo = new Memo(this.heap, tuning.worthRemembering, tuning.worthCarrying)
    this.profiler = rows && new Profiler(rows, this.heap)
    this.hot = makeTier(this)
  }

  /** The random number generator of the fiber whose application is running. */
  get random(): Random.Random {
    return this.call.random
  }

  /** The most pairs that a tree may have, under the memory limit, when it leaves the heap as a `Tree`. */
  get maxPairs(): number {
    return this.limits.memory / Limits.bytesPerPair
  }

  /** Which combinator a program is. */
  opcodeOf(program: Address): Op {
    return opcodeOf(program, NIL, this.headOf, this.tailOf)
  }

  /** One of a combinator's operands, counting from the left. */
  operand(program: Address, op: Op, index: number): Address {
    const { cells } = this.heap
    // The path's bits, from the lowest, are 0 for a head and 1 for a tail. Its highest 1 marks the end.
    for (let { path } = forms[op]!.operands[index]!; path > 1; path >>= 1)
      program = cells[program | (path & 1)]!
    return program
  }

  /** All of a combinator's operands, from left to right. */
  operands(program: Address, op: Op): Array<Address> {
    return forms[op]!.operands.map((_, index) => this.operand(program, op, index))
  }

  /** Makes a tail call: the interpreter will apply `program` to `argument`. The caller must return the result. */
  apply(program: Address, argument: Address): Address {
    this.next = program
    return argument
  }

  /** Like `apply`, for a combinator that is the machine's own means to an end, and so is no step of the program. */
  applyUncounted(program: Address, argument: Address): Address {
    this.heap.extraSteps--
    return this.apply(program, argument)
  }

  /** The steps that the running application has taken since the host last charged it. */
  get pendingSteps(): number {
    const { heap } = this
    return heap.steps - this.counted.steps + (heap.isMetered ? heap.extraSteps : 0)
  }

  /** For a metered call, counts one branching of a pointer, the tree of paths that `field` or `assign` follows. */
  countFork(): void {
    const { meter, steps } = this.call
    if (meter !== undefined) this.heap.extraSteps += meter.stepsForFork(steps + this.pendingSteps)
  }

  /**
   * Pauses so that the host can apply an interned `library`, `have` or `interact`. The caller must return the result.
   */
  request(program: Address, argument: Address): Trap {
    this.stack.push2(Frame.Request, program, argument)
    return Trap.Suspended
  }

  /** Raises `memory overflow`, noting which limit was passed. The caller must return the result. */
  overflow(limit: MemoryOverflow["limit"]): Trap {
    this.call.overflowed = limit
    this.hasOverflowed = true
    return Trap.MemoryOverflow
  }

  /** Builds a message of one line in the heap. The text must be short and ASCII. */
  message(text: string): Address {
    let string = NIL
    for (let at = text.length - 1; at >= 0; at--) {
      // A character's address is twice its id.
      string = this.heap.pair(2 * this.table.ids[text.charCodeAt(at)]!, string)
    }
    return this.heap.pair(string, NIL)
  }
}
