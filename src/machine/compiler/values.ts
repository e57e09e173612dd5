/** What the generator knows of a tree while it writes code. */
import type { Heap } from "../heap/heap.js"

export type Value = Constant | Variable | Unbuilt

/** An old tree. `isCode` marks a function that passes itself along in order to recur. */
export interface Constant {
  readonly kind: "constant"
  readonly address: number
  readonly isCode: boolean
}

/** A tree whose address is in a JavaScript variable. */
export interface Variable {
  readonly kind: "variable"
  readonly name: string
}

/** A pair that is not allocated unless something needs its address. */
export interface Unbuilt {
  readonly kind: "unbuilt"
  readonly head: Value
  readonly tail: Value
}

export const constant = (address: number, isCode: boolean = false): Constant => ({
  kind: "constant",
  address,
  isCode,
})

export const variable = (name: string): Variable => ({ kind: "variable", name })

export const unbuilt = (head: Value, tail: Value): Unbuilt => ({ kind: "unbuilt", head, tail })

/** The distinct variables in some values, from left to right. */
export const variablesOf = (values: ReadonlyArray<Value>): Array<Variable> => {
  const seen = new Set<Value>()
  const visit = (value: Value): void => {
    if (seen.has(value)) return
    seen.add(value)
    if (value.kind !== "unbuilt") return
    visit(value.head)
    visit(value.tail)
  }
  values.forEach(visit)
  return [...seen].filter((value) => value.kind === "variable")
}

/** How to build some values at run time, from the addresses in their variables. */
export class Recipe {
  /** The variables, then constants and pairs as they were met. */
  private readonly slots: Array<number>
  /** For each pair: its slot, and those of its halves. */
  private readonly steps: Array<number> = []
  private readonly results: ReadonlyArray<number>
  private readonly variableCount: number

  constructor(variables: ReadonlyArray<Variable>, values: ReadonlyArray<Value>) {
    this.variableCount = variables.length
    this.slots = variables.map(() => 0)
    const known = new Map<Value, number>(variables.map((each, index) => [each, index]))
    const slotOf = (value: Value): number => {
      let slot = known.get(value)
      if (slot !== undefined) return slot
      slot = this.slots.push(value.kind === "constant" ? value.address : 0) - 1
      if (value.kind === "unbuilt") this.steps.push(slot, slotOf(value.head), slotOf(value.tail))
      known.set(value, slot)
      return slot
    }
    this.results = values.map(slotOf)
  }

  /** Adds the values' addresses to `output`. */
  build(heap: Heap, addresses: ReadonlyArray<number>, output: Array<number>): void {
    const { slots, steps, results } = this
    for (let at = 0; at < this.variableCount; at++) slots[at] = addresses[at]!
    for (let at = 0; at < steps.length; at += 3)
      slots[steps[at]!] = heap.pair(slots[steps[at + 1]!]!, slots[steps[at + 2]!]!)
    for (let at = 0; at < results.length; at++) output.push(slots[results[at]!]!)
  }
}
