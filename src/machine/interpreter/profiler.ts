/**
 * Counts the invocations and steps of each `profile` combinator, for the public module `Profile`.
 *
 * A step, or reduction, is the evaluation of one combinator. `profile` applies a program under a name, and each name
 * has a row of counts. Steps go to the present row of the running application, its `Call`. Entering a `profile` changes
 * that row, and leaves a frame on the machine's stack (`heap/stack.ts`) that changes it back afterwards.
 */
import * as Context from "effect/Context"
import { equals, type Tree } from "../../tree/Tree.js"
import { complete } from "../../tree/work.js"
import type { Address } from "../heap/addresses.js"
import { extract } from "../heap/exchange.js"
import type { Heap } from "../heap/heap.js"
import { Frame } from "../heap/stack.js"
import type { Call } from "./call.js"

/** The counts under one name. */
export interface Row {
  /** The name, which is nil for the work done outside every `profile`. */
  readonly name: Tree
  invocations: number
  reductions: number
}

/** The rows that are being gathered, if any are. */
export class Rows extends Context.Reference<Rows>()("avram-effect/Profile/Rows", {
  defaultValue: (): Array<Row> | undefined => undefined,
}) {}

/** Counts one machine's steps into rows, which several machines may share. The first row is the unnamed one. */
export class Profiler {
  private countedSteps = 0
  private readonly rowsByAddress = new Map<Address, number>()

  constructor(
    private readonly rows: Array<Row>,
    private readonly heap: Heap,
  ) {}

  /** Counts an application of the whole program. */
  begin(): void {
    this.rows[0]!.invocations++
  }

  /**
   * Counts an invocation under a name, and charges the steps that follow to that name. The name must be interned, which
   * gives it a fixed address in the heap.
   */
  enter(call: Call, name: Address): void {
    const { stack } = call
    // In a tail call the frame on top already restores the right row. A second would make a profiled loop grow the
    // stack.
    if (stack.words[stack.top - 1] !== Frame.Profile) stack.push1(Frame.Profile, ~call.row)
    this.switchTo(call, this.rowOf(name))
    this.rows[call.row]!.invocations++
  }

  /** Charges the steps from now on to another row. */
  switchTo(call: Call, row: number): void {
    this.settle(call)
    call.row = row
  }

  /** Adds the steps that have not been counted yet to the application's present row. */
  settle(call: Call): void {
    this.rows[call.row]!.reductions += this.heap.steps - this.countedSteps
    this.countedSteps = this.heap.steps
  }

  /** Empties the cache of names by address, before a collection that may give those addresses to other trees. */
  forgetAddresses(): void {
    this.rowsByAddress.clear()
  }

  private rowOf(address: Address): number {
    let row = this.rowsByAddress.get(address)
    if (row === undefined) {
      const name = complete(extract(this.heap, address, Infinity)) ?? null
      row = this.rows.findIndex((other) => equals(other.name, name))
      if (row < 0) row = this.rows.push({ name, invocations: 0, reductions: 0 }) - 1
      this.rowsByAddress.set(address, row)
    }
    return row
  }
}
