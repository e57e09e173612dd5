/**
 * Variables for the points where the paths of generated code join: after a conditional, and at the top of a loop.
 *
 * The generator tracks each tree as a symbolic `Value` (`values.ts`), but a value cannot flow through such a point,
 * since each path gives another one. So every path assigns to one slot. A slot holds the address of a tree in the heap,
 * or else a double as a plain JavaScript number, which saves allocating the list of eight bytes that stands for it
 * there. Everything here writes code, by adding to a `Source` (`source.ts`), and runs none.
 */
import { POISON } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import type { Source } from "./source.js"
import { type Double, unbuilt, type Value, type Variable } from "./values.js"

const mayBeNumber = (value: Value): boolean => value.kind === "double" || value.kind === "maybeDouble"

/**
 * A JavaScript variable for an address, to which several paths assign. If a path gives a double, the address is set to
 * -1 and a second variable has the number.
 */
export class Slot {
  private readonly address: Variable
  /** The variable for a number, once some path needs it. */
  private number: Double | undefined

  constructor(
    private readonly source: Source,
    expectsNumber: boolean = false,
  ) {
    this.address = source.define("0")
    this.number = expectsNumber ? source.outerDouble() : undefined
  }

  /** What the slot holds, after the last assignment has been written. */
  get value(): Value {
    const { address, number } = this
    return number === undefined ? address : { kind: "maybeDouble", address, number }
  }

  /** Assigns a value, and leaves it as a number if it is one. */
  set(given: Value): void {
    const { source } = this
    const value = source.asBuilt(given)
    if (value.kind !== "double" && value.kind !== "maybeDouble") return this.setAddress(value)
    this.number ??= source.outerDouble()
    const [address, number] = value.kind === "double" ? ["-1", value] : [value.address.name, value.number]
    source.emit(`${this.address.name}=${address};${this.number.name}=${number.name};`)
  }

  /** Assigns a value, and allocates it if need be. */
  setAddress(value: Value): void {
    this.source.emit(`${this.address.name}=${this.source.address(value)};`)
  }
}

/**
 * How a loop's state is divided among slots. A pair of layouts divides its head and its tail. "address" is one slot
 * that always holds an address, and "number" is one that may hold a double.
 */
export type Layout = "number" | "address" | readonly [Layout, Layout]

/** How many levels down a state is searched for doubles. */
const MAX_DEPTH = 4

/** The layout that takes a value apart just far enough to reach its doubles. It is "address" if there are none. */
export const layoutOf = (value: Value, depth: number = MAX_DEPTH): Layout => {
  if (mayBeNumber(value)) return "number"
  if (value.kind !== "unbuilt" || depth === 0) return "address"
  const halves = [layoutOf(value.head, depth - 1), layoutOf(value.tail, depth - 1)] as const
  return halves.every((half) => half === "address") ? "address" : halves
}

/**
 * An expression for whether the tree at an address has all the pairs of a layout. In generated code `H[a]` is a head
 * and `H[a|1]` a tail, and a path that runs off the tree ends at `POISON`.
 */
export const fits = (layout: Layout, address: string): string =>
  typeof layout === "string"
    ? `${address}!==${POISON}`
    : `${fits(layout[0], `H[${address}]`)}&&${fits(layout[1], `H[${address}|1]`)}`

/** A loop's state, in one slot for each leaf of its layout. */
export interface State {
  /** Assigns a value, which must have all the pairs of the layout. */
  set(value: Value): void
  /**
   * Copies the slots into new variables, which later assignments leave alone, and gives the value that they make up.
   */
  read(): Value
}

/** Declares the slots for a layout. */
export const stateOf = (source: Source, layout: Layout): State => {
  if (typeof layout === "string") {
    const slot = new Slot(source, layout === "number")
    return {
      set: (value) => (layout === "number" ? slot.set(value) : slot.setAddress(value)),
      read: () => {
        const copy = new Slot(source)
        copy.set(slot.value)
        return copy.value
      },
    }
  }
  const [head, tail] = [stateOf(source, layout[0]), stateOf(source, layout[1])]
  return {
    set: (value) => {
      source.assumePair(value)
      const halves = source.halves(value, Trap.InvalidDeconstruction)
      head.set(halves[0])
      tail.set(halves[1])
    },
    read: () => unbuilt(head.read(), tail.read()),
  }
}
