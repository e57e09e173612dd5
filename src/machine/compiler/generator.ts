/**
 * Writes a program as a JavaScript function, by running it on values that stand for trees. It must do just what
 * the interpreter does, and at each call it notes the frames that the interpreter would have on its stack.
 *
 * A method that gives a value may give none if no frames wait for it: it has then written the `return` itself.
 */
import { forms, isLoop, Op } from "../../code/forms.js"
import { type Kernel, traitsOf, UNUSUAL } from "../library/builtIn.js"
import { NIL, UNIT } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import { granularityOf } from "../interpreter/notes.js"
import type { Vm } from "../interpreter/vm.js"
import { again, type Exit, type Frames, type PendingFrame, under } from "./exits.js"
import { shouldInline } from "./inlining.js"
import * as loops from "./loops.js"
import { assign, isShort, project } from "./pointers.js"
import { Source } from "./source.js"
import { constant, type Value, type Variable, variablesOf } from "./values.js"

/** What the generator asks of the code that manages functions. */
export interface Linker {
  /** A name by which the code can use an object. */
  refer(object: object): string
  /** The name of the function for a program on an argument, and what to pass it. */
  link(program: number, argument: Value): { readonly callee: string; readonly pieces: ReadonlyArray<Value> }
}

export class Generator {
  private readonly source: Source
  private readonly parameters: ReadonlyArray<Variable>

  constructor(
    private readonly vm: Vm,
    private readonly linker: Linker,
    private readonly name: string,
    private readonly shape: Value,
  ) {
    this.source = new Source(vm.heap)
    this.parameters = variablesOf([shape])
  }

  generate(root: number): { readonly text: string; readonly exits: ReadonlyArray<Exit> } {
    const { source } = this
    source.block("start:for(;;)", () => {
      source.poll(root, this.shape, [], "||d<0")
      const result = this.expand(root, this.shape, [])
      if (result !== undefined) source.emit(`return ${source.address(result)};`)
    })
    return { text: source.finish(this.name, this.parameters), exits: source.exits }
  }

  private apply(program: number, x: Value, frames: Frames): Value | undefined {
    const { vm } = this
    const plainly = (): Value | undefined =>
      shouldInline(vm, program, vm.tuning.maxUnitSize - this.source.size)
        ? this.expand(program, x, frames)
        : this.call(program, x, frames)
    if (!isLoop(vm.opcodeOf(program)) || vm.memo.isSpent(program)) return plainly()
    // The interpreter looks the loop up, for as long as that pays.
    const recalling = (): Value | undefined => this.interpreted(constant(program), x, frames)
    return this.either(`m.isSpent(${program})`, plainly, recalling, frames)
  }

  private body(program: number): loops.Body {
    return (x, frames) => this.apply(program, x, frames)!
  }

  private expand(program: number, x: Value, frames: Frames): Value | undefined {
    const { source, vm } = this
    const { cells } = vm.heap
    const op = vm.opcodeOf(program)
    const [first = NIL, second = NIL, third = NIL] = vm.operands(program, op)
    source.size++
    if (forms[op]!.operands[0]?.kind === "pointer" && !isShort(cells, first))
      return this.interpreted(constant(program), x, frames)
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
        // A loop is a recur with no frames under it, and remembering its turns would deepen the stack.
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
        return this.compare(...source.halves(x, Trap.InvalidComparison))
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
        return loops.map(source, Frame.Map, constant(first), this.body(first), x, frames)
      case Op.Filter:
        return loops.filter(source, constant(first), this.body(first), x, frames)
      case Op.Reduce:
        return loops.reduce(source, constant(program), constant(second), this.body(first), x, frames)
      case Op.Sort: {
        const merge = loops.merge(source, constant(first), this.body(first))
        return loops.reduce(
          source,
          constant(program),
          constant(NIL),
          merge,
          primitive("singletons", [x]),
          frames,
        )
      }
      case Op.Iterate:
        return loops.iterate(source, constant(program), this.body(first), this.body(second), x, frames)
      case Op.Fan: {
        const [a, b] = source.halves(x, Trap.InvalidDeconstruction)
        return this.couple(first, a, first, b, frames)
      }
      case Op.Library: {
        const found = vm.functions.get(program)
        const traits = found && traitsOf(found)
        if (traits?.kernel === undefined) break
        if (!traits.isRepeatable) source.emit("m.taint();")
        return this.inHeap(program, traits.kernel, x, frames)
      }
      case Op.Note:
        if (granularityOf(vm, program) === undefined) return this.apply(first, x, frames)
        break
      default:
    }
    return this.interpreted(constant(program), x, frames)
  }

  private couple(f: number, x: Value, g: number, y: Value, frames: Frames): Value {
    const first = this.body(f)(x, under(frames, Frame.Couple, constant(g), y))
    return this.source.pair(first, this.body(g)(y, under(frames, Frame.Join, first)))
  }

  private branch(test: Value, onTrue: number, onFalse: number, x: Value, frames: Frames): Value | undefined {
    const { source } = this
    const known = source.isPair(test)
    if (known !== undefined) return this.apply(known ? onTrue : onFalse, x, frames)
    const taken = (): Value | undefined => {
      source.assumePair(test)
      return this.apply(onTrue, x, frames)
    }
    return this.either(`${source.address(test)}!==0`, taken, () => this.apply(onFalse, x, frames), frames)
  }

  private either(
    condition: string,
    onTrue: () => Value | undefined,
    onFalse: () => Value | undefined,
    frames: Frames,
  ): Value | undefined {
    const { source } = this
    const result = frames.length > 0 ? source.define("0") : undefined
    const give = (value: Value | undefined): void => {
      if (value !== undefined)
        source.emit(`${result ? `${result.name}=` : "return "}${source.address(value)};`)
    }
    source.block(`if(${condition})`, () => give(onTrue()))
    source.block("else", () => give(onFalse()))
    return result
  }

  private compare(left: Value, right: Value): Value {
    const { source } = this
    const [a, b] = [source.address(left), source.address(right)]
    const mayBeYoung = [left, right]
      .filter((each) => each.kind !== "constant")
      .map((each) => `${source.address(each)}>=${source.heap.young}`)
    const isByAddress = mayBeYoung.length === 0 || a === "0" || b === "0"
    const slowly = isByAddress ? "" : `||(${mayBeYoung.join("||")})&&equal(h,${a},${b})!==0`
    return source.define(`${a}===${b}${slowly}?${UNIT}:0`)
  }

  private inHeap(program: number, kernel: Kernel, x: Value, frames: Frames): Value {
    const { source } = this
    const operands =
      kernel.arity === 1
        ? [source.address(x), source.address(x)]
        : x.kind === "unbuilt"
          ? [source.address(x.head), source.address(x.tail)]
          : [`H[${source.address(x)}]`, `H[${source.address(x)}|1]`]
    const result = source.define(`${this.linker.refer(kernel)}.apply(vm,${operands.join()})`)
    source.block(`if(${result.name}===${UNUSUAL})`, () => {
      const answer = this.interpreted(constant(program), x, frames)
      if (answer !== undefined) source.emit(`${result.name}=${source.address(answer)};`)
    })
    return result
  }

  /** Applies `f` to itself paired with `x`. That pair may exist already. */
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

  private call(program: number, x: Value, frames: Frames): Value | undefined {
    const { source } = this
    const startsWithCode = x.kind === "unbuilt" && x.head.kind === "constant" && x.head.isCode
    const { callee, pieces } = this.linker.link(program, startsWithCode ? x : source.asBuilt(x))
    const addresses = pieces.map((piece) => source.address(piece))
    if (callee !== this.name || frames.length > 0)
      return this.invoke(`${callee}(${["DEEPER", ...addresses].join()})`, frames)
    const copies = addresses.map((address) => source.define(address).name)
    source.emit(
      `${this.parameters.map((each, index) => `${each.name}=${copies[index]};`).join("")}continue start;`,
    )
    return undefined
  }

  private interpreted(program: Value, x: Value, frames: Frames): Value | undefined {
    return this.invoke(
      `interpret(vm,DEEPER,${this.source.address(program)},${this.source.address(x)})`,
      frames,
    )
  }

  private invoke(expression: string, frames: Frames): Value | undefined {
    if (frames.length > 0) return this.checked(expression, frames)
    this.source.emit(`return ${expression};`)
    return undefined
  }

  /** The result of an expression that may give a trap. */
  private checked(expression: string, frames: Frames, retry?: PendingFrame): Value {
    const result = this.source.define(expression)
    this.source.exitIf(`${result.name}<0`, result.name, frames, retry)
    return result
  }
}
