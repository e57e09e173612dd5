/** The names that a program's text can use: those of the notation, and those that the text defines. */
import { type Tree, unit } from "../tree/Tree.js"
import { type Form, forms, type Kind } from "./forms.js"
import { namedFields } from "./parts.js"
import { describe, mistake, type Token } from "./scanner.js"
import { nearestName } from "./suggestions.js"

/** A tree, and the kind of expression that it was written as. */
export interface Value {
  readonly kind: Kind
  readonly tree: Tree
}

/** What a name stands for: a value, a combinator that is still to be given its operands, or a step of a pointer. */
export type Meaning =
  | Value
  | { readonly kind: "code"; readonly form: Form }
  | { readonly kind: "pointer"; readonly step: "head" | "tail" }

const builtIn: ReadonlyMap<string, Meaning> = new Map<string, Meaning>([
  ...forms.map((form) => [form.name, { kind: "code", form }] as const),
  ...Array.from(namedFields, ([tree, name]) => [name, { kind: "code", tree }] as const),
  ["head", { kind: "pointer", step: "head" }],
  ["tail", { kind: "pointer", step: "tail" }],
  ["whole", { kind: "pointer", tree: unit }],
  ["nil", { kind: "data", tree: null }],
])

/** What may stand at some place in a text. A definition may be of `any` kind. */
export type Expected = Kind | "any"

/** How messages name each kind. */
export const KIND_NAMES: Readonly<Record<Expected, string>> = {
  any: "a program, a pointer or a value",
  code: "a program",
  pointer: "a pointer",
  data: "a value",
}

/** Programs and pointers are trees too, so either may be written where data is expected. */
export const fits = (kind: Kind, expected: Expected): boolean =>
  expected === "any" || expected === "data" || kind === expected

/** The programs and the pointers that select the same part, which are easy to mix up. */
const COUNTERPARTS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    head: "left",
    tail: "right",
    whole: "identity",
    left: "head",
    right: "tail",
    identity: "whole",
  }),
)

/** A `Map` grows by copying itself in one go, which must not take long. */
const MOST_DEFINITIONS = 250_000
/** So many of the first definitions are searched for a suggestion. */
const MOST_CANDIDATES = 500

/** The names of one text. Its methods throw `InvalidProgramText`. */
export class Names {
  private readonly defined = new Map<string, Value & { readonly line: number }>()
  private beingDefined: string | undefined

  /** Checks that a name is free, before its definition is read. */
  startDefinition(name: Token): void {
    const earlier = this.defined.get(name.text)
    if (earlier !== undefined || builtIn.has(name.text)) {
      const reason = earlier === undefined ? "is built in" : `is defined on line ${earlier.line}`
      throw mistake(name, `expected a new name, but ${describe(name)} ${reason}`)
    }
    if (this.defined.size === MOST_DEFINITIONS)
      throw mistake(name, `expected at most ${MOST_DEFINITIONS} definitions`)
    this.beingDefined = name.text
  }

  /** Makes a name stand for a value from here on. Every use shares the one tree. */
  endDefinition(name: Token, { kind, tree }: Value): void {
    this.defined.set(name.text, { kind, tree, line: name.line })
  }

  /** What a name stands for, which must fit the kind that is expected. */
  lookUp(name: Token, expected: Expected): Meaning {
    const meaning = builtIn.get(name.text) ?? this.defined.get(name.text)
    if (meaning !== undefined && fits(meaning.kind, expected)) return meaning

    const detail = `expected ${KIND_NAMES[expected]}, but found ${describe(name)}`
    if (meaning !== undefined)
      throw mistake(name, `${detail}, which is ${KIND_NAMES[meaning.kind]}`, COUNTERPARTS.get(name.text))
    if (name.text === this.beingDefined)
      throw mistake(name, `${detail} in its own definition; a program calls itself with refer and recur`)
    throw mistake(name, `${detail}, which is not defined`, nearestName(name.text, this.candidates(expected)))
  }

  private *candidates(expected: Expected): Generator<string> {
    for (const names of [this.defined, builtIn]) {
      let count = 0
      for (const [name, { kind }] of names) {
        if (++count > MOST_CANDIDATES) break
        if (fits(kind, expected)) yield name
      }
    }
  }
}
