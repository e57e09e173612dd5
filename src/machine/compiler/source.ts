/**
 * The text of one JavaScript function as `generator.ts` writes it, and what is known at the point that it has reached.
 * The methods take and give symbolic `Value`s (`values.ts`), which stand for the trees that the code will have when it
 * runs. Only numbers and names made here go into the text: a program's constants appear as their addresses.
 *
 * In the text, `h` is the heap (`heap/heap.ts`) and `H` its array of cells, in which the tree at address `a` has the
 * halves `H[a]` and `H[a|1]`, its head and tail. Nil is 0. `m` is the table that memoises calls, and `d` the words of
 * JavaScript's stack that are left. A function returns an address or a trap, which is a negative number for an
 * exception or a pause (`heap/traps.ts`).
 *
 * An exit is a place where the function may hand over to the interpreter, by giving it the stack frames for the work
 * that remains (`exits.ts`). An exit stores its trap in `r`, its number in `e`, and the variables that its frames need
 * in `t0`, `t1` and so on. It then jumps to a single call of `leave` at the end, because V8 discards optimised code on
 * reaching a call that it has not seen run.
 */
import { type Address, NIL, POISON } from "../heap/addresses.js"
import { CELLS_PER_DOUBLE, readDouble } from "../heap/doubles.js"
import type { Heap } from "../heap/heap.js"
import { Trap } from "../heap/traps.js"
import { again, Exit, type Frames, type PendingFrame } from "./exits.js"
import {
  constant,
  type Double,
  type MaybeDouble,
  type Named,
  type Unbuilt,
  unbuilt,
  type Value,
  type Variable,
  variable,
  variablesOf,
} from "./values.js"

/**
 * About how many combinators run between two polls, which are the checks for whether to pause. Generated code counts
 * its steps only by this estimate.
 */
const STEPS_PER_POLL = 8
/** How often one function may go back to a `checkpoint`. */
const MAX_REWRITES = 8
/** An estimate of the words of JavaScript's stack that a call takes, apart from its variables. */
const FRAME_OVERHEAD_WORDS = 32

/** What the code so far has established, which holds until the end of the present block. */
interface Facts {
  /** The pairs and doubles that have been allocated, and the variables that hold their addresses. */
  readonly built: Map<Value, Variable>
  /** The halves that have been read. */
  readonly halves: readonly [heads: Map<Value, Variable>, tails: Map<Value, Variable>]
  /** The values that are known not to be nil. */
  readonly pairs: Set<Value>
  /** The lists that have been read as doubles, and the variables that hold the numbers. */
  readonly numbers: Map<Value, string>
}

const copyOf = ({ built, halves, pairs, numbers }: Facts): Facts => ({
  built: new Map(built),
  halves: [new Map(halves[0]), new Map(halves[1])],
  pairs: new Set(pairs),
  numbers: new Map(numbers),
})

/** One generated function. See the top of this file. */
export class Source {
  readonly exits: Array<Exit> = []
  /** How many combinators, variables and pairs there are so far. It bounds the size of the native frame. */
  size = 0
  /** How many doubles the function has, each of which it might allocate as a list. */
  private doubleCount = 0
  /** How many variables `outerDouble` has made. They are `n0`, `n1` and so on. */
  private outerCount = 0
  private rewrites = 0
  private text = ""
  /** The most variables that any exit saves. */
  private savedCount = 0
  private facts: Facts = {
    built: new Map(),
    halves: [new Map(), new Map()],
    pairs: new Set(),
    numbers: new Map(),
  }

  constructor(readonly heap: Heap) {}

  /** Adds a statement. */
  emit(statement: string): void {
    this.text += `${statement}\n`
  }

  /**
   * Declares a variable. Facts are recorded about variables, so one that a loop changes must be copied before it is
   * used.
   */
  define(expression: string): Variable {
    const defined = variable(`v${this.size++}`)
    this.emit(`let ${defined.name}=${expression};`)
    return defined
  }

  /** The pair of two values. No code is written for it until its address is needed. */
  pair(head: Value, tail: Value): Value {
    this.size++
    return unbuilt(head, tail)
  }

  /** The double in a variable, which the code has checked is not NaN. */
  double({ name }: Variable): Double {
    this.doubleCount++
    return { kind: "double", name }
  }

  /** An expression for a value as a number, which is NaN if the value is not a double. */
  number(value: Value): string {
    if (value.kind === "double") return value.name
    if (value.kind === "constant") {
      const number = readDouble(this.heap.cells, value.address)
      return Object.is(number, -0) ? "(-0)" : `(${number})`
    }
    const name = this.facts.numbers.get(value) ?? this.readNumber(value).name
    this.facts.numbers.set(value, name)
    return name
  }

  private readNumber(value: Value): Variable {
    if (value.kind !== "maybeDouble") return this.define(`readDouble(H,${this.address(value)})`)
    const { address, number } = value
    return this.define(`${address.name}<0?${number.name}:readDouble(H,${address.name})`)
  }

  /** A variable for a number that is in scope throughout the function, so that it can be asked for inside a block. */
  outerDouble(): Double {
    this.size++
    return this.double(variable(`n${this.outerCount++}`))
  }

  /**
   * Notes how far the text has got, and gives a function that discards all that has been written since. That function
   * gives false, and discards nothing, after `MAX_REWRITES` uses, because rewriting nested loops takes exponential
   * time.
   */
  checkpoint(): () => boolean {
    const { text, size, doubleCount } = this
    const facts = copyOf(this.facts)
    const exitCount = this.exits.length
    return () => {
      if (this.rewrites++ >= MAX_REWRITES) return false
      this.text = text
      this.size = size
      this.doubleCount = doubleCount
      this.facts = facts
      this.exits.length = exitCount
      return true
    }
  }

  /** Writes a block. What is learnt inside it is forgotten after it. */
  block<A>(opening: string, write: () => A): A {
    const outer = this.facts
    this.facts = copyOf(outer)
    this.emit(`${opening}{`)
    const result = write()
    this.emit("}")
    this.facts = outer
    return result
  }

  /** Records that a value is not nil. */
  assumePair(value: Value): void {
    this.facts.pairs.add(value)
  }

  /** Whether a value is a pair, if that is known. */
  isPair(value: Value): boolean | undefined {
    if (value.kind === "constant") return value.address !== NIL
    return value.kind === "unbuilt" || value.kind === "double" || this.facts.pairs.has(value)
      ? true
      : undefined
  }

  /** The variable for a pair or a double that has been allocated already, or else the value itself. */
  asBuilt(value: Value): Value {
    return this.facts.built.get(value) ?? value
  }

  /** An expression for a value's address. The code to allocate the value is written first, if need be. */
  address(value: Value): string {
    const known = this.asBuilt(value)
    if (known.kind === "constant") return String(known.address)
    if (known.kind === "variable") return known.name
    const cell = known.kind === "unbuilt" ? this.buildPair(known) : this.buildDouble(known)
    this.facts.built.set(value, cell)
    return cell.name
  }

  private buildDouble(value: Double | MaybeDouble): Variable {
    if (value.kind === "maybeDouble") {
      const { address, number } = value
      return this.define(`${address.name}<0?writeDouble(h,${number.name}):${address.name}`)
    }
    const list = this.define(`writeDouble(h,${value.name})`)
    this.facts.numbers.set(list, value.name)
    return list
  }

  private buildPair(pair: Unbuilt): Variable {
    const head = this.address(pair.head)
    const tail = this.address(pair.tail)
    const cell = this.define("h.top")
    this.emit(`h.top=${cell.name}+2;H[${cell.name}]=${head};H[${cell.name}|1]=${tail};`)
    return cell
  }

  /**
   * The part of a value at the end of a path of heads (0) and tails (1). If there is none, the code returns `failure`.
   */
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
        const half: Variable =
          halves.get(value) ?? this.define(`H[${this.address(value)}${side === 0 ? "" : "|1"}]`)
        halves.set(value, half)
        value = half
      }
    }
    // Both halves of nil, and of `POISON`, are `POISON`. So one test at the end covers every pair on the path.
    if (unproven.length > 0) this.emit(`if(${this.address(value)}===${POISON})return ${failure};`)
    for (const each of unproven) this.assumePair(each)
    return value
  }

  /** The head and tail of a value. If it is nil, the code returns `failure`. */
  halves(value: Value, failure: Trap): readonly [Value, Value] {
    return [this.follow(value, [0], failure), this.follow(value, [1], failure)]
  }

  /**
   * Writes a poll, which counts a call or a turn of a loop, and exits if it is time to pause or if the code `orIf`,
   * such as `||d<0`, says so. The interpreter then resumes by applying `program` to `x`, or with `x` as a result if
   * `program` is nil.
   */
  poll(program: Address, x: Value, frames: Frames, orIf: string = ""): void {
    this.exitIf(`h.top>h.limit${orIf}`, String(Trap.Retry), frames, again(program, x))
    this.emit(`h.limit-=${STEPS_PER_POLL};`)
  }

  /** Writes the return of an exception. The value that this gives is only for the unreachable code that follows. */
  fail(failure: Trap): Value {
    this.emit(`return ${failure};`)
    return constant(NIL)
  }

  /**
   * Writes an exit that is taken if a condition holds. `trap` is an expression. Unless it gives an exception, the
   * interpreter gets these frames, and on top of them `retry`, which starts the failed operation again.
   */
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

  /**
   * The text of the whole function. `DEEPER` in the text becomes the stack that is left to its callees. The same count
   * bounds what a nest of calls can allocate between two polls, so it includes the cells of doubles.
   */
  finish(name: string, parameters: ReadonlyArray<Named>): string {
    const saved = Array.from({ length: this.savedCount }, (_, index) => `,t${index}`)
    const numbers = Array.from({ length: this.outerCount }, (_, index) => `,n${index}`)
    const frameWords =
      this.size + CELLS_PER_DOUBLE * this.doubleCount + this.savedCount + FRAME_OVERHEAD_WORDS
    return (
      `function ${name}(d${parameters.map((each) => `,${each.name}`).join("")}){` +
      `let r=0,e=0${[...saved, ...numbers].map((each) => `${each}=0`).join("")};` +
      `exit:{${this.text.replaceAll("DEEPER", `d-${frameWords}`)}}return leave(e,r${saved.join("")})}`
    )
  }
}
