/**
 * The text of one generated function, and what is known at the point where it has got to. Only numbers and
 * names made here go into it: a program's constants are their addresses.
 *
 * In the text `H` is the heap's cells, `h` the heap, `m` the memo, and `d` the native stack that is left. Every exit goes
 * through one call at the end, because V8 discards optimised code on reaching a call that it has not seen run.
 */
import { NIL, POISON } from "../heap/addresses.js"
import type { Heap } from "../heap/heap.js"
import { Trap } from "../heap/traps.js"
import { again, Exit, type Frames, type PendingFrame } from "./exits.js"
import { constant, unbuilt, type Value, type Variable, variable, variablesOf } from "./values.js"

/** About how many combinators run between two polls. */
const STEPS_PER_POLL = 8

/** Things that hold in the present block. */
interface Facts {
  readonly built: Map<Value, Variable>
  readonly halves: readonly [heads: Map<Value, Variable>, tails: Map<Value, Variable>]
  readonly pairs: Set<Value>
}

export class Source {
  readonly exits: Array<Exit> = []
  /** Combinators, variables and pairs so far. It bounds the native frame, and what one call allocates. */
  size = 0
  private text = ""
  private savedCount = 0
  private facts: Facts = { built: new Map(), halves: [new Map(), new Map()], pairs: new Set() }

  constructor(readonly heap: Heap) {}

  emit(statement: string): void {
    this.text += `${statement}\n`
  }

  /** A new variable, which code that is handed it must not see change. */
  define(expression: string): Variable {
    const defined = variable(`v${this.size++}`)
    this.emit(`let ${defined.name}=${expression};`)
    return defined
  }

  pair(head: Value, tail: Value): Value {
    this.size++
    return unbuilt(head, tail)
  }

  /** Writes a block. What is learnt inside it is forgotten after it. */
  block(opening: string, write: () => void): void {
    const outer = this.facts
    this.facts = {
      built: new Map(outer.built),
      halves: [new Map(outer.halves[0]), new Map(outer.halves[1])],
      pairs: new Set(outer.pairs),
    }
    this.emit(`${opening}{`)
    write()
    this.emit("}")
    this.facts = outer
  }

  assumePair(value: Value): void {
    this.facts.pairs.add(value)
  }

  /** Whether a value is a pair, if that is known. */
  isPair(value: Value): boolean | undefined {
    if (value.kind === "constant") return value.address !== NIL
    return value.kind === "unbuilt" || this.facts.pairs.has(value) ? true : undefined
  }

  /** The variable for a pair that has been built already, or else the value itself. */
  asBuilt(value: Value): Value {
    return this.facts.built.get(value) ?? value
  }

  /** An expression for a value's address. It builds the value if need be. */
  address(value: Value): string {
    const known = this.asBuilt(value)
    if (known.kind !== "unbuilt") return known.kind === "constant" ? String(known.address) : known.name
    const head = this.address(known.head)
    const tail = this.address(known.tail)
    const cell = this.define("h.top")
    this.emit(`h.top=${cell.name}+2;H[${cell.name}]=${head};H[${cell.name}|1]=${tail};`)
    this.facts.built.set(value, cell)
    return cell.name
  }

  /** The head (0) or tail (1) of the head or tail of ... a value. The function returns `failure` if one is nil. */
  follow(value: Value, sides: ReadonlyArray<0 | 1>, failure: Trap): Value {
    const unproven: Array<Value> = []
    for (const side of sides) {
      if (value.kind === "unbuilt") value = side === 0 ? value.head : value.tail
      else if (value.kind === "constant") {
        if (value.address === NIL) return this.fail(failure)
        value = constant(this.heap.cells[value.address | side]!)
      } else {
        if (!this.isPair(value)) unproven.push(value)
        const halves = this.facts.halves[side]
        const half: Variable = halves.get(value) ?? this.define(`H[${value.name}${side === 0 ? "" : "|1"}]`)
        halves.set(value, half)
        value = half
      }
    }
    if (unproven.length > 0) this.emit(`if(${this.address(value)}===${POISON})return ${failure};`)
    for (const each of unproven) this.assumePair(each)
    return value
  }

  halves(value: Value, failure: Trap): readonly [Value, Value] {
    return [this.follow(value, [0], failure), this.follow(value, [1], failure)]
  }

  /** Counts a call or a turn of a loop, and pauses if it is time to, to go on by applying `program` to `x`. */
  poll(program: number, x: Value, frames: Frames, orIf: string = ""): void {
    this.exitIf(`h.top>h.limit${orIf}`, String(Trap.Retry), frames, again(program, x))
    this.emit(`h.limit-=${STEPS_PER_POLL};`)
  }

  /** Raises an exception. The value is for the unreachable code that follows. */
  fail(failure: Trap): Value {
    this.emit(`return ${failure};`)
    return constant(NIL)
  }

  /** Leaves with a trap if a condition holds. */
  exitIf(condition: string, trap: string, frames: Frames, retry?: PendingFrame): void {
    const simplify = ({ frame, words }: PendingFrame): PendingFrame => ({
      frame,
      words: words.map((word) => this.asBuilt(word)),
    })
    const exit = { retry: retry && simplify(retry), frames: frames.map(simplify) }
    const variables = variablesOf([
      ...(exit.retry?.words ?? []),
      ...exit.frames.flatMap(({ words }) => words),
    ])
    const saves = variables.map(({ name }, index) => `t${index}=${name};`).join("")
    this.savedCount = Math.max(this.savedCount, variables.length)
    this.emit(`if(${condition}){r=${trap};e=${this.exits.length};${saves}break exit}`)
    this.exits.push(new Exit(exit.retry, exit.frames, variables))
  }

  /** The whole function. `DEEPER` in the text becomes the native stack left to its callees. */
  finish(name: string, parameters: ReadonlyArray<Variable>): string {
    const saved = Array.from({ length: this.savedCount }, (_, index) => `,t${index}`)
    const frameWords = this.size + this.savedCount + 32
    return (
      `function ${name}(d${parameters.map((each) => `,${each.name}`).join("")}){` +
      `let r=0,e=0${saved.map((each) => `${each}=0`).join("")};` +
      `exit:{${this.text.replaceAll("DEEPER", `d-${frameWords}`)}}return leave(e,r${saved.join("")})}`
    )
  }
}
