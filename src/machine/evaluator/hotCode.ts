import { Signal } from "./signals.js"
import type { Vm } from "./vm.js"
export class HotCode {
  readonly roots: Array<number> = []
  constructor(private readonly vm: Vm) {}
  enter(program: number, _x: number, _depth: number): number {
    this.vm.heap.heat[program >> 1] = 0
    return Signal.Retry
  }
  discard(): void {}
  disable(): void {}
}
