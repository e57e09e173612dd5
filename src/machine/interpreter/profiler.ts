import * as Context from "effect/Context"
import { equals, type Tree } from "../../tree/Tree.js"
import { complete } from "../../tree/work.js"
import { extract } from "../heap/exchange.js"
import type { Heap } from "../heap/heap.js"
import { Frame } from "../heap/stack.js"
import type { Call } from "./call.js"

export interface Row {
  /** Nil for the work done outside every profile. */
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
  private readonly rowsByAddress = new Map<number, number>()

  constructor(
    private readonly rows: Array<Row>,
    private readonly heap: Heap,
  ) {}

  /** Counts an application of the whole program. */
  begin(): void {
    this.rows[0]!.invocations++
  }

  /** Counts an invocation under a name, which is old. */
  enter(call: Call, name: number): void {
    const { stack } = call
    // A tail call returns to the row of the frame that is there, so a profiled loop needs no more.
    if (stack.words[stack.top - 1] !== Frame.Profile) stack.push1(Frame.Profile, ~call.row)
    this.switchTo(call, this.rowOf(name))
    this.rows[call.row]!.invocations++
  }

  switchTo(call: Call, row: number): void {
    this.settle(call)
    call.row = row
  }

  /** Brings the application's row up to date. */
  settle(call: Call): void {
    this.rows[call.row]!.reductions += this.heap.steps - this.countedSteps
    this.countedSteps = this.heap.steps
  }

  forgetAddresses(): void {
    this.rowsByAddress.clear()
  }

  private rowOf(address: number): number {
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
