/**
 * Writes a program as a JavaScript function, by running it on values that stand for trees. It must do just what
 * the interpreter does, and at each call it notes the frames that the interpreter would have on its stack.
 */
import { Op } from "../../opcodes.js"
import { NIL, UNIT } from "../heap.js"
import { Signal } from "../signals.js"
import { Frame } from "../stack.js"
import type { Vm } from "../vm.js"
import type { Exit, PendingFrame } from "./exits.js"
import { Source } from "./source.js"
import { constant, type Value, variablesOf } from "./values.js"

type Frames = ReadonlyArray<PendingFrame>

/** What the generator asks of the code that manages functions. */
export interface Linker {
  /** Whether a program runs often enough, and is small enough, to be written out in place. */
  shouldInline(program: number, budget: number): boolean
  /** The name of the function for a program on an argument, and what to pass it. */
  link(program: number, argument: Value): { readonly callee: string; readonly pieces: ReadonlyArray<Value> }
}

/** The most nodes of a pointer that are written out. */
const MAX_POINTER_SIZE = 48

const under = (frames: Frames, frame: Frame, ...words: ReadonlyArray<Value>): Frames => [
  { frame, words },
  ...frames,
]

export const generate = (
  vm: Vm,
  linker: Linker,
  name: string,
  root: number,
  shape: Value,
): { readonly text: string; readonly exits: ReadonlyArray<Exit> } => {
  const { cells, young } = vm.heap
  const source = new Source(vm.heap)
  const parameters = variablesOf([shape])
  let budget = vm.tuning.maxUnitSize

  const head = (address: number): number => cells[address]!
  const tail = (address: number): number => cells[address | 1]!
  const again = (program: number, x: Value): PendingFrame => ({
    frame: Frame.Evaluate,
    words: [constant(program), x],
  })

  /** Counts a turn of a loop or a call, and pauses if it is time to. */
  const poll = (condition: string, program: number, x: Value, frames: Frames): void => {
    source.exitIf(`h.top>h.limit${condition}`, String(Signal.Retry), frames, again(program, x))
    source.emit("h.limit-=16;")
  }

  /** The result of an expression that may give a signal. */
  const checked = (expression: string, frames: Frames, retry?: PendingFrame): Value => {
    const result = source.define(expression)
    source.exitIf(`${result.name}<0`, result.name, frames, retry)
    return result
  }

  /** With no frames to wait for it, a call's result is the function's own, and there is no value. */
  const invoke = (expression: string, frames: Frames): Value | undefined => {
    if (frames.length > 0) return checked(expression, frames)
    source.emit(`return ${expression};`)
    return undefined
  }

  const interpreted = (program: Value, x: Value, frames: Frames): Value | undefined =>
    invoke(`interpret(vm,DEEPER,${source.address(program)},${source.address(x)})`, frames)

  const call = (program: number, x: Value, frames: Frames): Value | undefined => {
    const { callee, pieces } = linker.link(
      program,
      source.asBuilt(x).kind === "variable" && !startsWithCode(x) ? source.asBuilt(x) : x,
    )
    const addresses = pieces.map((piece) => source.address(piece))
    if (callee !== name || frames.length > 0)
      return invoke(`${callee}(${["DEEPER", ...addresses].join()})`, frames)
    const copies = addresses.map((address) => source.define(address).name)
    source.emit(
      `${parameters.map((each, index) => `${each.name}=${copies[index]};`).join("")}continue start;`,
    )
    return undefined
  }

  const startsWithCode = (x: Value): boolean =>
    x.kind === "unbuilt" && x.head.kind === "constant" && x.head.isCode

  const pointerSize = (pointer: number, most: number): number => {
    if (pointer === NIL || most < 0) return 0
    const size = 1 + pointerSize(head(pointer), most - 1)
    return size + pointerSize(tail(pointer), most - size)
  }

  const isShort = (pointer: number): boolean => pointerSize(pointer, MAX_POINTER_SIZE) <= MAX_POINTER_SIZE

  const project = (pointer: number, x: Value, failure: Signal): Value => {
    const sides: Array<0 | 1> = []
    for (; (head(pointer) === NIL) !== (tail(pointer) === NIL); pointer = head(pointer) | tail(pointer)) {
      sides.push(head(pointer) === NIL ? 1 : 0)
    }
    const reached = source.follow(x, sides, failure)
    if (pointer === UNIT) return reached
    return source.pair(project(head(pointer), reached, failure), project(tail(pointer), reached, failure))
  }

  const halves = (x: Value, failure: Signal): readonly [Value, Value] => [
    source.follow(x, [0], failure),
    source.follow(x, [1], failure),
  ]

  const recur = (pair: Value, frames: Frames): Value | undefined => {
    const f = source.follow(pair, [0], Signal.InvalidRecursion)
    if (source.isPair(f) === false) return source.fail(Signal.InvalidRecursion)
    if (f.kind === "constant") {
      const argument = source.follow(pair, [1], Signal.InvalidRecursion)
      return call(f.address, source.pair(constant(f.address, true), argument), frames)
    }
    if (!source.isPair(f)) source.emit(`if(${source.address(f)}===0)return ${Signal.InvalidRecursion};`)
    return interpreted(f, pair, frames)
  }

  const compare = (left: Value, right: Value): Value => {
    const a = source.address(left)
    const b = source.address(right)
    const mayBeYoung = [left, right].flatMap((each) =>
      each.kind === "constant" ? [] : [`${source.address(each)}>=${young}`],
    )
    const isByAddress = mayBeYoung.length === 0 || a === "0" || b === "0"
    const slowly = isByAddress ? "" : `||(${mayBeYoung.join("||")})&&equal(h,${a},${b})`
    return source.define(`${a}===${b}${slowly}?${UNIT}:0`)
  }

  const conditional = (program: number, x: Value, frames: Frames): Value | undefined => {
    const test = operand(head(head(program)), x, under(frames, Frame.Branch, constant(program), x))
    const known = source.isPair(test)
    if (known !== undefined) return apply(known ? tail(head(program)) : tail(program), x, frames)
    const result = frames.length > 0 ? source.define("0") : undefined
    const branch = (taken: number): void => {
      const value = apply(taken, x, frames)
      if (value !== undefined)
        source.emit(`${result ? `${result.name}=` : "return "}${source.address(value)};`)
    }
    source.block(`if(${source.address(test)}!==0)`, () => {
      source.assumePair(test)
      branch(tail(head(program)))
    })
    source.block("else", () => branch(tail(program)))
    return result
  }

  /** A loop along a list, which adds to a new list wherever `turn` calls `keep`. */
  const alongList = (
    program: number,
    list: Value,
    frames: Frames,
    turn: (cell: Value, frames: Frames, keep: (item: Value) => void) => void,
  ): Value => {
    const rest = source.define(source.address(list))
    const first = source.define("0")
    const last = source.define("0")
    source.block(`while(${rest.name}!==0)`, () => {
      const waiting = under(frames, Frame.Prefix, first)
      const cell = source.define(rest.name)
      source.assumePair(cell)
      poll("", program, cell, waiting)
      turn(cell, waiting, (item) => {
        // Nothing else can see the new list yet, so its end may be changed.
        const added = source.address(source.pair(item, constant(NIL)))
        source.emit(
          `if(${last.name}===0)${first.name}=${added};else H[${last.name}|1]=${added};${last.name}=${added};`,
        )
      })
      source.emit(`${rest.name}=H[${cell.name}|1];`)
    })
    return first
  }

  const map = (program: number, f: number, x: Value, frames: Frames): Value =>
    alongList(program, x, frames, (cell, waiting, keep) => {
      const [item, rest] = halves(cell, Signal.InvalidDeconstruction)
      keep(operand(f, item, under(waiting, Frame.Map, constant(f), rest)))
    })

  const filter = (program: number, predicate: number, x: Value, frames: Frames): Value =>
    alongList(program, x, frames, (cell, waiting, keep) => {
      const item = source.follow(cell, [0], Signal.InvalidDeconstruction)
      const test = operand(predicate, item, under(waiting, Frame.Filter, constant(predicate), cell))
      source.block(`if(${source.address(test)}!==0)`, () => keep(item))
    })

  const iterate = (program: number, predicate: number, f: number, x: Value, frames: Frames): Value => {
    const state = source.define(source.address(x))
    source.block("for(;;)", () => {
      const current = source.define(state.name)
      poll("", program, current, frames)
      const test = operand(predicate, current, under(frames, Frame.IterateTest, constant(program), current))
      source.emit(`if(${source.address(test)}===0)break;`)
      const next = operand(f, current, under(frames, Frame.IterateTurn, constant(program)))
      source.emit(`${state.name}=${source.address(next)};`)
    })
    return state
  }

  const couple = (f: number, x: Value, g: number, y: Value, frames: Frames): Value => {
    const first = operand(f, x, under(frames, Frame.Couple, constant(g), y))
    return source.pair(first, operand(g, y, under(frames, Frame.Join, first)))
  }

  /** A primitive of two trees. */
  const binary = (primitive: string, failure: Signal, program: number, x: Value, frames: Frames): Value => {
    const [a, b] = halves(x, failure).map((half) => source.address(half))
    return checked(`${primitive}(h,${a},${b})`, frames, again(program, x))
  }

  const expand = (program: number, x: Value, frames: Frames): Value | undefined => {
    budget--
    const left = head(program)
    const right = tail(program)
    switch (vm.opcodeOf(program)) {
      case Op.Constant:
        return constant(tail(left))
      case Op.Field:
        if (isShort(right)) return project(right, x, Signal.InvalidDeconstruction)
        break
      case Op.Compose:
        return apply(
          head(left),
          operand(tail(left), x, under(frames, Frame.Apply, constant(head(left)))),
          frames,
        )
      case Op.Couple:
        return couple(head(left), x, right, x, frames)
      case Op.Conditional:
        return conditional(program, x, frames)
      case Op.Refer:
        return call(head(head(left)), source.pair(constant(head(head(left)), true), x), frames)
      case Op.Recur:
        if (isShort(tail(head(left))))
          return recur(project(tail(head(left)), x, Signal.InvalidRecursion), frames)
        break
      case Op.Compare:
        return compare(...halves(x, Signal.InvalidComparison))
      case Op.Cat:
        return binary("cat", Signal.InvalidConcatenation, program, x, frames)
      case Op.Distribute:
        return binary("distribute", Signal.InvalidDistribution, program, x, frames)
      case Op.Member: {
        const [item, list] = halves(x, Signal.InvalidMembership).map((half) => source.address(half))
        return source.define(`member(h,${item},${list})`)
      }
      case Op.Reverse:
        return checked(`reverse(h,${source.address(x)})`, frames, again(program, x))
      case Op.Map:
        return map(program, tail(head(right)), x, frames)
      case Op.Filter:
        return filter(program, head(tail(right)), x, frames)
      case Op.Iterate:
        return iterate(program, head(tail(right)), tail(tail(right)), x, frames)
      case Op.Fan: {
        const [a, b] = halves(x, Signal.InvalidDeconstruction)
        return couple(tail(head(right)), a, tail(head(right)), b, frames)
      }
      case Op.Note:
        return apply(head(tail(tail(tail(right)))), x, frames)
      default:
    }
    return interpreted(constant(program), x, frames)
  }

  /** The result of a program, or none if it has been returned already, which can be only if no frame waits. */
  const apply = (program: number, x: Value, frames: Frames): Value | undefined =>
    linker.shouldInline(program, budget) ? expand(program, x, frames) : call(program, x, frames)

  const operand = (program: number, x: Value, frames: Frames): Value => apply(program, x, frames)!

  source.block("start:for(;;)", () => {
    poll("||d<0", root, shape, [])
    const result = expand(root, shape, [])
    if (result !== undefined) source.emit(`return ${source.address(result)};`)
  })
  return { text: source.finish(name, parameters), exits: source.exits }
}
