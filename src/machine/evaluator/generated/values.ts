/** What the generator knows of a tree while it writes code. */
import type { Heap } from "../heap.js"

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

/** Builds a value at run time. `addresses` has its variables, and gains its pairs. */
export const realize = (heap: Heap, value: Value, addresses: Map<Value, number>): number => {
  if (value.kind === "constant") return value.address
  let address = addresses.get(value)
  if (address === undefined && value.kind === "unbuilt") {
    address = heap.pair(realize(heap, value.head, addresses), realize(heap, value.tail, addresses))
    addresses.set(value, address)
  }
  return address!
}
