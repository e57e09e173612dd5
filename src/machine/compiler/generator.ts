/**
 * Writes a virtual program as a JavaScript function. It goes through the program as an interpreter would, but on
 * symbolic `Value`s (`values.ts`), and adds to a `Source` (`source.ts`) the code for whatever is not known until run
 * time. So a method that is said to apply or call something writes the code that will.
 *
 * A program is a tree in the heap, named by its address, and `code/forms.ts` lists the combinators. In the text, `H[a]`
 * and `H[a|1]` are the head and tail of a tree, 0 is nil or false, and a negative result is a trap, which stands for an
 * exception or a pause (`heap/traps.ts`). `m` is the table of calls, which memoises them (`interpreter/memo.ts`). `d`
 * is how much of JavaScript's stack is left, and `DEEPER` how much is left to a callee.
 *
 * The function must do exactly what the interpreter would. So that it can hand over to the interpreter at any call,
 * every method here is given `frames`: the waiting work that the interpreter would have on its stack at that point (see
 * `exits.ts`). No frames means tail position, where a method may write the `return` itself and give no value.
 */
import { forms, isLoop, Op } from "../../code/forms.js"
import { type Arithmetic, type Kernel, traitsOf } from "../library/builtIn.js"
import { type Address, NIL, POISON, UNIT } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import { granularityOf } from "../interpreter/notes.js"
import type { InnerLoop } from "../interpreter/tier.js"
import type { Vm } from "../interpreter/vm.js"
import { again, type Exit, type Frames, type PendingFrame, under } from "./exits.js"
import { shouldInline } from "./inlining.js"
import * as loops from "./loops.js"
import { assign, isShort, project } from "./pointers.js"
import { Slot } from "./slots.js"
import { Source } from "./source.js"
import { constant, type Named, type Value, variablesOf } from "./values.js"

/** What the generator needs from `hotCode.ts`, which keeps the generated functions. */
export interface Linker {
  /** A name by which the code can use an object. */
  refer(object: object): string
  /** The name of the function for a program on an argument, and what to pass it. */
  link(program: Address, argument: Value): { readonly callee: string; readonly pieces: ReadonlyArray<Value> }
}

/** A generated function's text, and the exits that the text refers to by number. */
export interface Generated {
  readonly text: string
  readonly exits: ReadonlyArray<Exit>
}

/**
 * Writes one function, which has the given name. `shape` says how its argument is divided among its parameters
 * (`shapes.ts`).
 */
export class Generator {
  private readonly source: Source
  private readonly parameters: ReadonlyArray<Named>

  constructor(
    private readonly vm: Vm,
    private readonly linker: Linker,
    private readonly name: string,
    private readonly shape: Value,
  ) {
    this.source = new Source(vm.heap)
    this.parameters = variablesOf([shape])
  }

  /** Writes the function that applies a program. Its body is a loop, so that a tail call to itself can be a jump. */
  generate(root: Address): Generated {
    const { source } = this
    source.block("start:for(;;)", () => {
      // Every call starts by handing over to the interpreter if it is time to pause, or JavaScript's stack is low.
      source.poll(root, this.shape, [], "||d<0")
      const result = this.expand(root, this.shape, [])
      if (result !== undefined) source.emit(`return ${source.address(result)};`)
    })
    return { text: source.finish(this.name, this.parameters), exits: source.exits }
  }

  /** Writes the function that finishes one round of a `reduce` or a `sort`, or one merge of a `sort`. */
  generateInner(program: Address, loop: InnerLoop): Generated {
    const { source } = this
    const combine = this.combining(program)
    const combined =
      loop === "merge"
        ? combine(this.shape, [])
        : loops.round(source, constant(program), combine, this.shape, [])
    source.emit(`return ${source.address(combined)};`)
    return { text: source.finish(this.name, this.parameters), exits: source.exits }
  }

  /** Applies a program, either inline or by a call. */
  private apply(program: Address, x: Value, frames: Frames): Value | undefined {
    const { vm } = this
    const plainly = (): Value | undefined =>
      shouldInline(vm, program, vm.tuning.maxUnitSize - this.source.size)
        ? this.expand(program, x, frames)
        : this.call(program, x, frames)
    if (!isLoop(vm.opcodeOf(program)) || vm.memo.isSpent(program)) return plainly()
    // While memoising a loop still pays, the loop goes to the interpreter, which looks it up in the table of calls.
    const recalling = (): Value | undefined => this.interpreted(constant(program), x, frames)
    return this.either(`m.isSpent(${program})`, plainly, recalling, frames)
  }

  /** Applies a program where frames wait for it, so that there is always a value. */
  private body(program: Address): loops.Body {
    return (x, frames) => this.apply(program, x, frames)!
  }

  /** How a `reduce` or a `sort` combines two items. */
  private combining(program: Address): loops.Body {
    const op = this.vm.opcodeOf(program)
    const f = this.vm.operand(program, op, 0)
    return op === Op.Sort ? loops.merge(this.source, constant(program), this.body(f)) : this.body(f)
  }

  /** Writes a combinator inline. Any that has no case here is handed to the interpreter. */
  private expand(program: Address, x: Value, frames: Frames): Value | undefined {
    const { source, vm } = this
    const { cells } = vm.heap
    const op = vm.opcodeOf(program)
    const [first = NIL, second = NIL, third = NIL] = vm.operands(program, op)
    source.size++
    // A pointer is a tree that describes paths into the argument (`pointers.ts`). Only a short one is unrolled.
    if (forms[op]!.operands[0]?.kind === "pointer" && !isShort(cells, first))
      return this.interpreted(constant(program), x, frames)
    // Writes a call of a function of `heap/primitives.ts`. If that gives up, the interpreter redoes the combinator.
    const primitive = (name: string, operands: ReadonlyArray<Value>): Value =>
      this.checked(
        `${name}(h,${operands.map((each) => source.address(each)).join()})`,
        frames,
        again(program, x),
      )
    switch (op) {
      case Op.Constant:
        return constant(first)
      case Op.Field:
        return project(source, first, x, Trap.InvalidDeconstruction)
      case Op.Compose:
        return this.apply(first, this.body(second)(x, under(frames, Frame.Apply, constant(first))), frames)
      case Op.Couple:
        return this.couple(first, x, second, x, frames)
      case Op.Conditional: {
        const test = this.body(first)(x, under(frames, Frame.Branch, constant(program), x))
        return this.branch(test, second, third, x, frames)
      }
      case Op.Refer:
        return this.recur(constant(first), x, frames, true)
      case Op.Recur: {
        const call = project(source, first, x, Trap.InvalidRecursion)
        const [f, argument] = source.halves(call, Trap.InvalidRecursion)
        // A tail call is not remembered, because that would make a loop deepen the stack.
        return this.recur(f, argument, frames, frames.length > 0, call)
      }
      case Op.Mapcur: {
        const call = project(source, first, x, Trap.InvalidDeconstruction)
        const [f, list] = source.halves(call, Trap.InvalidDeconstruction)
        const body: loops.Body = (item, waiting) => this.recur(f, item, waiting, false)!
        return loops.map(source, Frame.Mapcur, f, body, list, frames)
      }
      case Op.Assign:
        return assign(source, first, this.body(second)(x, under(frames, Frame.Assign, constant(first), x)), x)
      case Op.Compare:
        return this.compare(program, x, frames)
      case Op.Member:
        return primitive("member", source.halves(x, Trap.InvalidMembership))
      case Op.Cat:
        return primitive("cat", source.halves(x, Trap.InvalidConcatenation))
      case Op.Distribute:
        return primitive("distribute", source.halves(x, Trap.InvalidDistribution))
      case Op.Reverse:
        return primitive("reverse", [x])
      case Op.Transpose:
        return primitive("transpose", [x])
      case Op.Map:
        return loops.map(source, Frame.Map, constant(program), this.body(first), x, frames)
      case Op.Filter:
        return loops.filter(source, constant(program), this.body(first), x, frames)
      case Op.Reduce:
        return loops.reduce(source, constant(program), constant(second), this.combining(program), x, frames)
      case Op.Sort: {
        const runs = primitive("singletons", [x])
        return loops.reduce(source, constant(program), constant(NIL), this.combining(program), runs, frames)
      }
      case Op.Iterate: {
        const calling =
          (f: Address): loops.Body =>
          (state, waiting) =>
            this.call(f, state, waiting)!
        const inlined = { predicate: this.body(first), body: this.body(second) }
        const called = { predicate: calling(first), body: calling(second) }
        return loops.iterate(source, constant(program), inlined, called, x, frames)
      }
      case Op.Fan: {
        const [a, b] = source.halves(x, Trap.InvalidDeconstruction)
        return this.couple(first, a, first, b, frames)
      }
      case Op.Library: {
        // Only a function that has been found already, and has a kernel (a fast path that works directly on the heap,
        // see `library/builtIn.ts`), is called from here.
        const found = vm.functions.get(program)
        const traits = found && traitsOf(found)
        if (traits?.kernel === undefined) break
        // The calls under way must not be memoised if the result can vary, nor saved to disk if they use a library.
        if (!traits.isRepeatable) source.emit("m.taint();")
        else if (vm.configuration.images !== undefined) source.emit("m.noteLibraryCall();")
        const { kernel } = traits
        return kernel.arithmetic === undefined
          ? this.byKernel(program, kernel, x, frames)
          : this.onNumbers(program, kernel.arity, kernel.arithmetic, x, frames)
      }
      case Op.Note:
        // A note changes nothing, unless it asks for parallel evaluation, which is left to the interpreter.
        if (granularityOf(vm, program) === undefined) return this.apply(first, x, frames)
        break
      default:
    }
    return this.interpreted(constant(program), x, frames)
  }

  /** The pair of `f` applied to `x` and `g` applied to `y`. */
  private couple(f: Address, x: Value, g: Address, y: Value, frames: Frames): Value {
    const first = this.body(f)(x, under(frames, Frame.Couple, constant(g), y))
    return this.source.pair(first, this.body(g)(y, under(frames, Frame.Join, first)))
  }

  /** Applies one of two programs to `x`, according to whether `test` is a pair. */
  private branch(
    test: Value,
    onTrue: Address,
    onFalse: Address,
    x: Value,
    frames: Frames,
  ): Value | undefined {
    const { source } = this
    const known = source.isPair(test)
    if (known !== undefined) return this.apply(known ? onTrue : onFalse, x, frames)
    const taken = (): Value | undefined => {
      source.assumePair(test)
      return this.apply(onTrue, x, frames)
    }
    return this.either(`${source.address(test)}!==0`, taken, () => this.apply(onFalse, x, frames), frames)
  }

  /** Writes an `if` and an `else`, and joins their results in one variable unless they are in tail position. */
  private either(
    condition: string,
    onTrue: () => Value | undefined,
    onFalse: () => Value | undefined,
    frames: Frames,
  ): Value | undefined {
    const { source } = this
    const result = frames.length > 0 ? new Slot(source) : undefined
    const give = (value: Value | undefined): void => {
      if (value === undefined) return
      if (result === undefined) source.emit(`return ${source.address(value)};`)
      else result.set(value)
    }
    source.block(`if(${condition})`, () => give(onTrue()))
    source.block("else", () => give(onFalse()))
    return result?.value
  }

  /**
   * Compares the halves of `x`. The heap's old space, below the address `young`, holds each tree only once, and all
   * constants are in it. So `equal` is called only if the addresses differ and one of them is young.
   */
  private compare(program: Address, x: Value, frames: Frames): Value {
    const { source } = this
    const [left, right] = source.halves(x, Trap.InvalidComparison)
    const [a, b] = [source.address(left), source.address(right)]
    const mayBeYoung = [left, right]
      .filter((each) => each.kind !== "constant")
      .map((each) => `${source.address(each)}>=${source.heap.young}`)
    const isByAddress = mayBeYoung.length === 0 || a === "0" || b === "0"
    if (isByAddress) return source.define(`${a}===${b}?${UNIT}:0`)
    const test = `${a}===${b}?${UNIT}:${mayBeYoung.join("||")}?equal(h,${a},${b}):0`
    // A constant below `POISON` has at most seven pairs, so a comparison with it ends quickly and never gives a trap.
    const isBrief = [left, right].some((each) => each.kind === "constant" && each.address < POISON)
    return isBrief ? source.define(test) : this.checked(test, frames, again(program, x))
  }

  /** What a kernel is given: the argument twice, or its halves, which are `POISON` if it is nil. */
  private operandsOf(x: Value, arity: Kernel["arity"]): ReadonlyArray<Value> {
    if (arity === 1) return [x, x]
    if (x.kind === "unbuilt") return [x.head, x.tail]
    const pair = this.source.address(x)
    return [this.source.define(`H[${pair}]`), this.source.define(`H[${pair}|1]`)]
  }

  /**
   * Calls a library function on doubles, and keeps its result as a JavaScript number. An operand that is no double
   * reads as NaN. Where a NaN turns up, which `n===n` detects, the interpreter takes over.
   */
  private onNumbers(
    program: Address,
    arity: Kernel["arity"],
    arithmetic: Arithmetic,
    x: Value,
    frames: Frames,
  ): Value {
    const { source } = this
    const operands = this.operandsOf(x, arity).map((operand) => source.number(operand))
    const areNumbers = [...new Set(operands)].map((number) => `${number}===${number}`).join("&&")
    const call = `${this.linker.refer(arithmetic.compute)}(${operands.join()})`
    const isDouble = arithmetic.gives === "double"
    const result = source.define(
      isDouble ? `${areNumbers}?${call}:NaN` : `${areNumbers}?${call}?${UNIT}:0:-1`,
    )
    const hasFailed = isDouble ? `${result.name}!==${result.name}` : `${result.name}<0`
    source.exitIf(hasFailed, String(Trap.Retry), frames, again(program, x))
    return isDouble ? source.double(result) : result
  }

  /** Calls a library function's kernel, and the interpreter if the kernel declines. */
  private byKernel(program: Address, kernel: Kernel, x: Value, frames: Frames): Value {
    const { source } = this
    const operands = this.operandsOf(x, kernel.arity).map((operand) => source.address(operand))
    const result = source.define(`${this.linker.refer(kernel)}.apply(vm,${operands.join()})`)
    source.block(`if(${result.name}<0)`, () => {
      const answer = this.interpreted(constant(program), x, frames)
      if (answer !== undefined) source.emit(`${result.name}=${source.address(answer)};`)
    })
    return result
  }

  /**
   * Applies `f` to the pair `(f, x)`, which is how virtual code recurs. The pair may exist already. With `mayRecall`,
   * the table of calls may answer instead.
   */
  private recur(
    f: Value,
    x: Value,
    frames: Frames,
    mayRecall: boolean,
    pair: Value = this.source.pair(f, x),
  ): Value | undefined {
    const { source } = this
    if (f.kind === "constant" && f.address === NIL) return source.fail(Trap.InvalidRecursion)
    if (!source.isPair(f)) source.emit(`if(${source.address(f)}===0)return ${Trap.InvalidRecursion};`)
    const plainly = (): Value | undefined =>
      f.kind === "constant"
        ? this.call(f.address, source.pair(constant(f.address, true), x), frames)
        : this.interpreted(f, pair, frames)
    if (!mayRecall || (f.kind === "constant" && this.vm.memo.isSpent(f.address))) return plainly()
    const recalling = (): Value | undefined =>
      this.invoke(`recall(vm,DEEPER,${source.address(pair)})`, frames)
    return this.either(`m.wants(${source.address(f)},vm.stack.top)`, recalling, plainly, frames)
  }

  /** Calls a program's generated function. A tail call to this very function becomes a jump. */
  private call(program: Address, x: Value, frames: Frames): Value | undefined {
    const { source } = this
    // A pair that is allocated already is passed by its address, unless that would hide which function recurs.
    const startsWithCode = x.kind === "unbuilt" && x.head.kind === "constant" && x.head.isCode
    const { callee, pieces } = this.linker.link(program, startsWithCode ? x : source.asBuilt(x))
    const addresses = pieces.map((piece) => source.address(piece))
    if (callee !== this.name || frames.length > 0)
      return this.invoke(`${callee}(${["DEEPER", ...addresses].join()})`, frames)
    // The new arguments may be the present parameters in another order, so all are copied before any is assigned.
    const copies = addresses.map((address) => source.define(address).name)
    source.emit(
      `${this.parameters.map((each, index) => `${each.name}=${copies[index]};`).join("")}continue start;`,
    )
    return undefined
  }

  /** Has the interpreter apply a program. */
  private interpreted(program: Value, x: Value, frames: Frames): Value | undefined {
    return this.invoke(
      `interpret(vm,DEEPER,${this.source.address(program)},${this.source.address(x)})`,
      frames,
    )
  }

  /** Writes a call that may give a trap. In tail position its result is simply returned. */
  private invoke(expression: string, frames: Frames): Value | undefined {
    if (frames.length > 0) return this.checked(expression, frames)
    this.source.emit(`return ${expression};`)
    return undefined
  }

  /** The result of an expression, with an exit for the case that it gives a trap. */
  private checked(expression: string, frames: Frames, retry?: PendingFrame): Value {
    const result = this.source.define(expression)
    this.source.exitIf(`${result.name}<0`, result.name, frames, retry)
    return result
  }
}
