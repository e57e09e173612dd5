/**
 * Writes the JavaScript loops for the combinators `map`, `mapcur`, `filter`, `reduce`, `sort` and `iterate`.
 *
 * Nothing here runs a loop. Each function adds text to a `Source` (`source.ts`), and takes and gives `Value`s
 * (`values.ts`), which stand for the trees that the code will have when it runs. `generator.ts` supplies the body of
 * each loop. In the text a tree is its address in the heap `H`, with its head at `H[a]` and its tail at `H[a|1]`. Nil
 * is 0, and means false.
 *
 * After every turn the code polls: it checks whether the machine must pause, to collect garbage or let other fibers
 * run. If so, the interpreter takes over in the middle of the loop. So each function is given `frames` (`exits.ts`),
 * the work that the interpreter would have waiting on its stack, and with `under` adds the frames that the
 * interpreter's own version of the loop would push. `heap/stack.ts` lists those. Most hold `program`, which is the
 * whole combinator.
 */
import { NIL } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import { Frame } from "../heap/stack.js"
import { type Frames, under } from "./exits.js"
import { fits, type Layout, layoutOf, stateOf } from "./slots.js"
import type { Source } from "./source.js"
import { constant, type Value } from "./values.js"

/**
 * Writes the code that applies a loop's function or predicate to `x`, with these frames waiting, and gives the result.
 */
export type Body = (x: Value, frames: Frames) => Value

/** Writes one turn's application, and then a poll. */
const turn = (source: Source, body: Body, x: Value, frames: Frames): Value => {
  const result = body(x, frames)
  // NIL means that no program is left to apply: after a pause, `result` goes straight to the top frame.
  source.poll(NIL, result, frames)
  return result
}

/** The head and tail of a value that is known not to be nil, so that no test is written. */
const halves = (source: Source, pair: Value): readonly [Value, Value] => {
  source.assumePair(pair)
  return source.halves(pair, Trap.InvalidDeconstruction)
}

/**
 * Starts a list that is built from front to back. `first` is the list so far, `keep` writes the code to add an item,
 * and `endWith` the code to attach an existing list. Nothing else can see the list yet, so its last pair may be
 * changed. At a pause the part so far is left in a `Prefix` frame, and is never changed again.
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
 * Writes a loop that goes along a list and makes a new one. `step` writes one turn: it is given what is left of the
 * list as `cell`, adds items with `keep`, and gives what is left for the next turn.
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

/**
 * Makes the body that merges a pair of sorted lists, from the `body` that applies a sort's predicate. A `sort` puts
 * each item in a list of its own, and then does a `reduce` of those lists with this merge as the function.
 */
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
      // Take the left list's first item if the predicate held, or else the right's.
      sides.forEach(([item, later], side) =>
        source.block(side === 0 ? `if(${source.address(test)}!==0)` : "else", () => {
          keep(item)
          source.emit(`${rests[side]!.name}=${source.address(later)};`)
        }),
      )
    })
    // At least one list has run out and is 0, so the bitwise or of the two addresses is what remains of the other.
    endWith(rests.map(({ name }) => name).join("|"))
    return first
  }

/**
 * Writes a `map` or a `mapcur`, which differ only in their kind of frame and their body. `f` is what the interpreter
 * needs in that frame to go on with the remaining items: the whole `map` program, or the function that a `mapcur`
 * recurs on.
 */
export const map = (source: Source, frame: Frame, f: Value, body: Body, list: Value, frames: Frames): Value =>
  alongList(source, list, frames, (cell, waiting, keep) => {
    const [item, rest] = halves(source, cell)
    keep(turn(source, body, item, under(waiting, frame, f, rest)))
    return rest
  })

/** Writes a `filter`, which keeps the items for which `body` gives anything but nil. */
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

/**
 * Writes a `reduce`, which has rounds until one item is left, and gives that item. For an empty list it gives `empty`.
 */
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
 * Writes an `iterate`, which applies its body to a state, at first `x`, for as long as its predicate holds. The two
 * operands are given both as code to inline and as calls.
 *
 * A double (a floating-point number) is a list of eight bytes in the heap, and making that list at every turn is slow.
 * So the loop is first written plainly, with the state as one address, to see what the body gives. If that has doubles
 * in it, the loop is written again with one variable for each leaf of the state (`slots.ts`), so that the doubles stay
 * JavaScript numbers from turn to turn.
 *
 * The second version needs the state to be made of the same pairs as the body's result. The initial state comes from
 * elsewhere, and might be nil, say. If it does not fit, the code first takes one turn on the state as a whole, after
 * which it does. That turn calls the operands, so that they are not inlined twice.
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
  const discardPlainLoop = source.checkpoint()
  const layout = source.block("for(;;)", (): Layout => {
    const next = oneTurn(inlined, source.define(whole.name))
    source.emit(`${whole.name}=${source.address(next)};`)
    return layoutOf(next)
  })
  // The plain loop stays if the state has no doubles, or if discarding is refused because this function has already
  // been rewritten too often.
  if (layout === "address" || !discardPlainLoop()) return whole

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
