/**
 * Writes the JavaScript loops for `map`, `mapcur`, `filter`, `reduce`, `sort` and `iterate`. The generator supplies the
 * body of each. A loop polls after every turn, under the same frames as the interpreter's version in
 * `interpreter/lists.ts`, so that the interpreter can take over in the middle of a list.
 */
import { NIL } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import { type Frames, under } from "./exits.js"
import { fits, type Layout, layoutOf, stateOf } from "./slots.js"
import type { Source } from "./source.js"
import { constant, type Value } from "./values.js"

/** Writes the application of an operand, under these frames, and gives its result. */
export type Body = (x: Value, frames: Frames) => Value

/** Writes one turn's application, and then a poll. */
const turn = (source: Source, body: Body, x: Value, frames: Frames): Value => {
  const result = body(x, frames)
  source.poll(NIL, result, frames)
  return result
}

/** The halves of a value that is known to be a pair. */
const halves = (source: Source, pair: Value): readonly [Value, Value] => {
  source.assumePair(pair)
  return source.halves(pair, Trap.InvalidDeconstruction)
}

/**
 * Starts a list that is built from front to back. Nothing else can see the list yet, so its last cell may be changed.
 * At a pause the part so far is left in a `Prefix` frame, and is never changed again.
 */
const newList = (source: Source) => {
  const first = source.define("0")
  const last = source.define("0")
  const endWith = (rest: string): void =>
    source.emit(`if(${last.name}===0)${first.name}=${rest};else H[${last.name}|1]=${rest};`)
  const keep = (item: Value): void => {
    const added = source.address(source.pair(item, constant(NIL)))
    endWith(added)
    source.emit(`${last.name}=${added};`)
  }
  return { first, keep, endWith }
}

/**
 * Writes a loop that goes along a list and makes a new one. `step` adds items with `keep`, and gives the rest of the
 * list.
 */
const alongList = (
  source: Source,
  list: Value,
  frames: Frames,
  step: (cell: Value, frames: Frames, keep: (item: Value) => void) => Value,
): Value => {
  const rest = source.define(source.address(list))
  const { first, keep } = newList(source)
  source.block(`while(${rest.name}!==0)`, () => {
    const later = step(source.define(rest.name), under(frames, Frame.Prefix, first), keep)
    source.emit(`${rest.name}=${source.address(later)};`)
  })
  return first
}

/** The body that merges a pair of sorted lists. A `sort` is a `reduce` by this. */
export const merge =
  (source: Source, program: Value, body: Body): Body =>
  (lists, frames) => {
    const rests = halves(source, lists).map((list) => source.define(source.address(list)))
    const { first, keep, endWith } = newList(source)
    source.block(`while(${rests.map(({ name }) => `${name}!==0`).join("&&")})`, () => {
      const cells = rests.map(({ name }) => source.define(name))
      const sides = cells.map((cell) => halves(source, cell))
      const waiting = under(under(frames, Frame.Prefix, first), Frame.Merge, program, ...cells)
      const test = turn(source, body, source.pair(sides[0]![0], sides[1]![0]), waiting)
      sides.forEach(([item, later], side) =>
        source.block(side === 0 ? `if(${source.address(test)}!==0)` : "else", () => {
          keep(item)
          source.emit(`${rests[side]!.name}=${source.address(later)};`)
        }),
      )
    })
    endWith(rests.map(({ name }) => name).join("|"))
    return first
  }

/**
 * Writes a `map` or a `mapcur`, which differ only in their frame and their body. `f` is the first word of the frame.
 */
export const map = (source: Source, frame: Frame, f: Value, body: Body, list: Value, frames: Frames): Value =>
  alongList(source, list, frames, (cell, waiting, keep) => {
    const [item, rest] = halves(source, cell)
    keep(turn(source, body, item, under(waiting, frame, f, rest)))
    return rest
  })

/** Writes a `filter`. */
export const filter = (source: Source, program: Value, body: Body, list: Value, frames: Frames): Value =>
  alongList(source, list, frames, (cell, waiting, keep) => {
    const [item, rest] = halves(source, cell)
    const test = turn(source, body, item, under(waiting, Frame.Filter, program, cell))
    source.block(`if(${source.address(test)}!==0)`, () => keep(item))
    return rest
  })

/** Writes one round of a `reduce`, which combines the items two by two. An odd item at the end is kept as it is. */
export const round = (source: Source, program: Value, body: Body, list: Value, frames: Frames): Value =>
  alongList(source, list, frames, (cell, waiting, keep) => {
    const [item, others] = halves(source, cell)
    const rest = source.define("0")
    source.block(`if(${source.address(others)}===0)`, () => keep(item))
    source.block("else", () => {
      const [second, later] = halves(source, others)
      keep(turn(source, body, source.pair(item, second), under(waiting, Frame.Pairing, program, later)))
      source.emit(`${rest.name}=${source.address(later)};`)
    })
    return rest
  })

/** Writes a `reduce`, which has rounds until one item is left. */
export const reduce = (
  source: Source,
  program: Value,
  empty: Value,
  body: Body,
  list: Value,
  frames: Frames,
): Value => {
  const items = source.define(source.address(list))
  source.block(`while(${items.name}!==0&&H[${items.name}|1]!==0)`, () => {
    const combined = round(source, program, body, items, under(frames, Frame.Round, program))
    source.emit(`${items.name}=${source.address(combined)};`)
  })
  return source.define(`${items.name}===0?${source.address(empty)}:H[${items.name}]`)
}

/** The two operands of an `iterate`. */
export interface Iteration {
  readonly predicate: Body
  readonly body: Body
}

/**
 * Writes an `iterate`, whose operands are given both as code to inline and as calls.
 *
 * If the body turns out to put doubles in the state, the loop is written again with the state in pieces, so that they
 * stay numbers from one turn to the next. The first state may lack the pairs that the body always makes, and then it
 * has one turn by calls.
 */
export const iterate = (
  source: Source,
  program: Value,
  inlined: Iteration,
  called: Iteration,
  x: Value,
  frames: Frames,
): Value => {
  const oneTurn = ({ predicate, body }: Iteration, current: Value): Value => {
    const test = predicate(current, under(frames, Frame.IterateTest, program, current))
    source.emit(`if(${source.address(test)}===0)break;`)
    return turn(source, body, current, under(frames, Frame.IterateTurn, program))
  }
  const whole = source.define(source.address(x))
  const startAgain = source.checkpoint()
  const layout = source.block("for(;;)", (): Layout => {
    const next = oneTurn(inlined, source.define(whole.name))
    source.emit(`${whole.name}=${source.address(next)};`)
    return layoutOf(next)
  })
  if (layout === "address" || !startAgain()) return whole

  source.block("for(;;)", () => {
    const first = source.define(whole.name)
    source.block(`if(${fits(layout, first.name)})`, () => {
      const state = stateOf(source, layout)
      state.set(first)
      source.block("for(;;)", () => state.set(oneTurn(inlined, state.read())))
      source.emit(`${whole.name}=${source.address(state.read())};break;`)
    })
    source.emit(`${whole.name}=${source.address(oneTurn(called, first))};`)
  })
  return whole
}
