/**
 * A reference evaluator, with the combinators as plainly as they can be written. The property tests hold both of the
 * machine's tiers to it. It recurses on JavaScript's stack, and gives up on a run that is long or deep.
 */
import * as Effect from "effect/Effect"
import type { MemoryOverflow, UncaughtException } from "../../src/errors/Errors.js"
import * as Tree from "../../src/tree/Tree.js"
import { Op, opcodeOf } from "../../src/code/forms.js"
import { strings } from "../support/trees.js"

type T = Tree.Tree
const { join, toArray, fromIterable, unit } = Tree

/** How an application ends: with a result, or with an exception of some level. */
export type Outcome = { readonly value: T } | { readonly exception: T; readonly level: number }

class Raised {
  constructor(
    readonly exception: T,
    readonly level: number,
  ) {}
}

class GaveUp {}

/** A part of a program, by steps to the head and the tail. */
const at = (tree: T, path: string): T =>
  path.split("").reduce((t, step) => (step === "h" ? t!.head : t!.tail), tree)

/** The outcome, and the steps up to it as docs/budgets.md defines them. */
export const model = (program: T, argument: T, fuel = 20_000): (Outcome & { steps: number }) | undefined => {
  let steps = 0
  let level = 0
  let depth = 0
  const spend = (cost: number) => {
    if ((fuel -= cost) < 0 || depth > 300) throw new GaveUp()
  }
  const fail = (message: string): never => {
    throw new Raised(strings(message), level + 1)
  }
  const pair = (x: T, message: string) => x ?? fail(message)
  const items = (list: T) => {
    spend(Tree.length(list))
    return toArray(list)
  }
  /** The items of a list that is gone through at once. */
  const counted = <A>(list: Array<A>) => ((steps += list.length), list)
  /** A function of each item that is reached. */
  const counting =
    <A extends Array<T>, B>(f: (...given: A) => B) =>
    (...given: A) => (steps++, f(...given))
  const truth = (holds: boolean) => (holds ? unit : null)

  const pick = (w: T, x: T, message: string): T => {
    spend(1)
    const { head, tail } = w!
    if (head && tail) return join(pick(head, x, message), pick(tail, x, message))
    if (head) return pick(head, pair(x, message).head, message)
    return tail ? pick(tail, pair(x, message).tail, message) : x
  }

  const put = (w: T, value: T, store: T): T => {
    const { head, tail } = w!
    if (head && tail) {
      const both = pair(value, "invalid deconstruction")
      return put(tail, both.tail, put(head, both.head, store))
    }
    const old = store ?? unit
    if (head) return join(put(head, value, old.head), old.tail)
    return tail ? join(old.head, put(tail, value, old.tail)) : value
  }

  const inRounds = <A>(list: Array<A>, combine: (a: A, b: A) => A): A =>
    list.length === 1
      ? list[0]!
      : inRounds(
          list.flatMap((a, i) => (i % 2 === 1 ? [] : [i + 1 < list.length ? combine(a, list[i + 1]!) : a])),
          combine,
        )

  const merge = (p: T) => (a: Array<T>, b: Array<T>) => {
    const merged: Array<T> = []
    while (a.length > 0 && b.length > 0) merged.push((run(p, join(a[0]!, b[0]!)) ? a : b).shift()!)
    return [...merged, ...a, ...b]
  }

  const recur = (call: T) => run(pair(call, "invalid recursion").head ?? fail("invalid recursion"), call)

  const guard = (f: T, handler: T, x: T): T => {
    const here = level
    try {
      return run(f, x)
    } catch (error) {
      if (!(error instanceof Raised) || error.level !== here + 1) throw error
      level = here + 1
      try {
        throw new Raised(run(handler, error.exception), here + 1)
      } finally {
        level = here
      }
    }
  }

  const run = (p: T, x: T): T => {
    depth++
    try {
      spend(1)
      steps++
      return step(p, x)
    } finally {
      depth--
    }
  }

  const step = (p: T, x: T): T => {
    const part = (path: string) => at(p, path)
    switch (
      opcodeOf<T>(
        p,
        null,
        (t) => t!.head,
        (t) => t!.tail,
      )
    ) {
      case Op.Field:
        return pick(part("t"), x, "invalid deconstruction")
      case Op.Constant:
        return part("ht")
      case Op.Compose:
        return run(part("hh"), run(part("ht"), x))
      case Op.Couple:
        return join(run(part("hh"), x), run(part("t"), x))
      case Op.Conditional:
        return run(part(run(part("hh"), x) ? "ht" : "t"), x)
      case Op.Refer:
        return recur(join(part("hhh"), x))
      case Op.Recur:
        return recur(pick(part("hht"), x, "invalid recursion"))
      case Op.Compare:
        return truth(Tree.equals(pair(x, "invalid comparison").head, x!.tail))
      case Op.Guard:
        return guard(part("ht"), part("t"), x)
      case Op.Assign:
        return put(part("hhh"), run(part("hht"), x), x)
      case Op.Distribute:
        return fromIterable(
          counted(items(pair(x, "invalid distribution").tail)).map((item) => join(x!.head, item)),
        )
      case Op.Cat:
        return counted(items(pair(x, "invalid concatenation").head)).reduceRight<T>(
          (rest, item) => join(item, rest),
          x!.tail,
        )
      case Op.Reverse:
        return fromIterable(counted(items(x)).reverse())
      case Op.Member:
        return truth(
          items(pair(x, "invalid membership").tail).some(counting((item: T) => Tree.equals(item, x!.head))),
        )
      case Op.Iterate:
        while (run(part("tth"), x)) x = run(part("ttt"), x)
        return x
      case Op.Filter:
        return fromIterable(items(x).filter(counting((item: T) => run(part("tth"), item))))
      case Op.Map:
        return fromIterable(items(x).map(counting((item: T) => run(part("tht"), item))))
      case Op.Reduce:
        if (x === null) return part("tht")
        steps++
        return inRounds(
          items(x),
          counting((a: T, b: T) => run(part("thh"), join(a, b))),
        )
      case Op.Sort:
        return (
          x &&
          fromIterable(
            inRounds(
              counted(items(x)).map((item) => [item]),
              merge(part("thh")),
            ),
          )
        )
      case Op.Fan:
        return join(run(part("tht"), pair(x, "invalid deconstruction").head), run(part("tht"), x!.tail))
      case Op.Transfer: {
        const output: Array<T> = []
        for (let turn = run(part("ttt"), null); turn; x = x && x.tail) {
          output.push(...items(turn.tail))
          if (x) steps++
          turn = run(part("ttt"), join(turn.head, x && x.head))
        }
        return fromIterable(counted(output))
      }
      case Op.Mapcur: {
        const call = pair(pick(part("tth"), x, "invalid deconstruction"), "invalid deconstruction")
        if (call.tail && !call.head) fail("invalid recursion")
        return fromIterable(items(call.tail).map(counting((item: T) => recur(join(call.head, item)))))
      }
      case Op.Transpose: {
        const rows = items(x).map(items)
        if (rows.some((row) => row.length !== rows[0]!.length)) fail("invalid transpose")
        counted(rows).forEach(counted)
        return fromIterable((rows[0] ?? []).map((_, column) => fromIterable(rows.map((row) => row[column]!))))
      }
      case Op.Weight:
        return Tree.weight(x) < 2n ** 64n ? Tree.natural(Tree.weight(x)) : fail("counter overflow")
      case Op.Profile:
        return run(part("ttthh"), x)
      case Op.Note:
        return run(part("tttth"), x)
      case Op.Version:
        return strings("0.13.0")
      case Op.Hook:
        return fail("unsupported hook")
      default:
        throw new GaveUp()
    }
  }

  try {
    return { value: run(program, argument), steps }
  } catch (error) {
    if (error instanceof Raised) return { exception: error.exception, level: error.level, steps }
    if (error instanceof GaveUp) return undefined
    throw error
  }
}

/** How an application of the real machine ends. */
export const outcomeOf = <R>(application: Effect.Effect<T, UncaughtException | MemoryOverflow, R>) =>
  application.pipe(
    Effect.map((value): Outcome => ({ value })),
    Effect.catchTag("UncaughtException", ({ exception, level }) => Effect.succeed({ exception, level })),
  )

/** Whether two outcomes are the same. */
export const agree = (a: Outcome, b: Outcome) =>
  "value" in a
    ? "value" in b && Tree.equals(a.value, b.value)
    : "level" in b && a.level === b.level && Tree.equals(a.exception, b.exception)

/** The result, or the exception's message. */
export const treeOf = (outcome: Outcome): T => ("value" in outcome ? outcome.value : outcome.exception)
