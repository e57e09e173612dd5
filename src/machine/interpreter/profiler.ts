import * as Context from "effect/Context"
import { equals, type Tree } from "../../tree/Tree.js"
import { Frame } from "../heap/stack.js"
import type { Vm } from "./vm.js"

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
  private current = 0
  private countedSteps = 0
  private readonly rowsByAddress = new Map<number, number>()

  constructor(private readonly rows: Array<Row>) {}

  /** Counts an application of the whole program. */
  begin(): void {
    this.rows[0]!.invocations++
  }

  enter(vm: Vm, name: number): void {
    // Generated code does not count its steps exactly.
    vm.hot.disable()
    const { stack } = vm
    // A tail call returns to the row of the frame that is there, so a profiled loop needs no more.
    if (stack.words[stack.top - 1] !== Frame.Profile) stack.push1(Frame.Profile, ~this.current)
    this.switchTo(vm, this.rowOf(vm, vm.heap.intern(name)))
    this.rows[this.current]!.invocations++
  }

  switchTo(vm: Vm, row: number): void {
    this.settle(vm)
    this.current = row
  }

  /** Brings the current row up to date. */
  settle(vm: Vm): void {
    this.rows[this.current]!.reductions += vm.heap.steps - this.countedSteps
    this.countedSteps = vm.heap.steps
  }

  forgetAddresses(): void {
    this.rowsByAddress.clear()
  }

  private rowOf(vm: Vm, address: number): number {
    let row = this.rowsByAddress.get(address)
    if (row === undefined) {
      const name = vm.treeAt(address) ?? null
      row = this.rows.findIndex((other) => equals(other.name, name))
      if (row < 0) row = this.rows.push({ name, invocations: 0, reductions: 0 }) - 1
      this.rowsByAddress.set(address, row)
    }
    return row
  }
}
