/**
 * The symbolic values on which `generator.ts` runs a program in order to write it as JavaScript. Each says what is
 * known about a tree at the time when the code is written.
 *
 * At run time a tree is an address in the heap (`heap/heap.ts`), and a double, or floating-point number, is a list of
 * eight bytes there. Pairs and doubles are kept symbolic for as long as possible, since most are taken apart again
 * before anything needs their address, and then they are never allocated.
 */
import type { Address } from "../heap/addresses.js"
import { writeDouble } from "../heap/doubles.js"
import type { Heap } from "../heap/heap.js"

/** A tree, as the generator knows it. */
export type Value = Constant | Variable | Double | MaybeDouble | Unbuilt

/**
 * A tree that is known already. It is in the heap's old space, where nothing moves, so the code can contain its
 * address. `isCode` marks a function that is passed to itself as the head of its argument, which is how virtual code
 * recurs.
 */
export interface Constant {
  readonly kind: "constant"
  readonly address: Address
  readonly isCode: boolean
}

/** A tree whose address is in a JavaScript variable. */
export interface Variable {
  readonly kind: "variable"
  readonly name: string
}

/**
 * A double, never NaN, that is in a JavaScript variable. Its list is not allocated unless something needs its address.
 */
export interface Double {
  readonly kind: "double"
  readonly name: string
}

/**
 * A value that has come by one of several paths, some of which give a `Double`. If `address` is negative the value is
 * `number`, and otherwise it is the tree at that address.
 */
export interface MaybeDouble {
  readonly kind: "maybeDouble"
  readonly address: Variable
  readonly number: Double
}

/** A value that is held in a JavaScript variable. */
export type Named = Variable | Double

/** A pair that is not allocated unless something needs its address. */
export interface Unbuilt {
  readonly kind: "unbuilt"
  readonly head: Value
  readonly tail: Value
}

/** Makes a `Constant`. */
export const constant = (address: Address, isCode: boolean = false): Constant => ({
  kind: "constant",
  address,
  isCode,
})

/** Makes a `Variable`. */
export const variable = (name: string): Variable => ({ kind: "variable", name })

/** Makes an `Unbuilt`. */
export const unbuilt = (head: Value, tail: Value): Unbuilt => ({ kind: "unbuilt", head, tail })

/** The distinct variables in some values, from left to right. */
export const variablesOf = (values: ReadonlyArray<Value>): Array<Named> => {
  const seen = new Set<Value>()
  const visit = (value: Value): void => {
    if (seen.has(value)) return
    seen.add(value)
    if (value.kind === "unbuilt") [value.head, value.tail].forEach(visit)
    if (value.kind === "maybeDouble") [value.address, value.number].forEach(visit)
  }
  values.forEach(visit)
  return [...seen].filter((value) => value.kind === "variable" || value.kind === "double")
}

/**
 * Allocates the trees that some symbolic values stand for, at run time, given the contents of their variables. It is
 * how generated code hands its state back to the interpreter. The constructor flattens the values into lists of
 * numbers, so that `build` needs no recursion. A slot is an index into `slots`.
 */
export class Recipe {
  /**
   * An address for each value: first the variables, and then the constants and pairs in the order in which they were
   * met.
   */
  private readonly slots: Array<number>
  /** Three numbers for each `MaybeDouble`: its slot, and the slots of its address and its number. */
  private readonly choices: Array<number> = []
  /** Three numbers for each pair, after those of its halves: its slot, and the slots of its halves. */
  private readonly steps: Array<number> = []
  /** The slot of each value that was asked for. */
  private readonly results: ReadonlyArray<number>

  constructor(
    private readonly variables: ReadonlyArray<Named>,
    values: ReadonlyArray<Value>,
  ) {
    this.slots = variables.map(() => 0)
    const known = new Map<Value, number>(variables.map((each, index) => [each, index]))
    const slotOf = (value: Value): number => {
      let slot = known.get(value)
      if (slot !== undefined) return slot
      slot = this.slots.push(value.kind === "constant" ? value.address : 0) - 1
      if (value.kind === "unbuilt") this.steps.push(slot, slotOf(value.head), slotOf(value.tail))
      if (value.kind === "maybeDouble") this.choices.push(slot, slotOf(value.address), slotOf(value.number))
      known.set(value, slot)
      return slot
    }
    this.results = values.map(slotOf)
  }

  /** Builds the values from the contents of the variables, and adds their addresses to `output`. */
  build(heap: Heap, contents: ReadonlyArray<number>, output: Array<Address>): void {
    const { variables, slots, choices, steps, results } = this
    for (let at = 0; at < variables.length; at++)
      slots[at] = variables[at]!.kind === "double" ? writeDouble(heap, contents[at]!) : contents[at]! | 0
    for (let at = 0; at < choices.length; at += 3) {
      const address = slots[choices[at + 1]!]!
      slots[choices[at]!] = address < 0 ? slots[choices[at + 2]!]! : address
    }
    for (let at = 0; at < steps.length; at += 3)
      slots[steps[at]!] = heap.pair(slots[steps[at + 1]!]!, slots[steps[at + 2]!]!)
    for (let at = 0; at < results.length; at++) output.push(slots[results[at]!]!)
  }
}
