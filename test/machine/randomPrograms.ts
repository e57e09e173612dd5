/** Random programs that tend to run for a while and succeed, which random trees do not. */
import { fromIterable, join, type Pair, type Tree, unit } from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"

const { compose, conditional, constant, couple, field, identity, left, pointer, right } = Code

/** Seeded makers of programs, data and arbitrary trees. `extra` is one more combinator for the programs' leaves. */
export const generator = (seed: number, extra?: Pair) => {
  let state = seed
  /** A natural below the bound, from a small generator in the style of Mulberry32. */
  const below = (bound: number) => {
    state = (state + 0x6d2b79f5) | 0
    const mixed = Math.imul(state ^ (state >>> 15), state | 1)
    return ((mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61))) >>> 8) % bound
  }
  const oneOf = <A>(...choices: Array<() => A>) => choices[below(choices.length)]!()

  /** Any tree of exactly so many pairs. */
  const shape = (size: number): Tree => {
    if (size === 0) return null
    const inHead = below(size)
    return join(shape(inHead), shape(size - 1 - inHead))
  }

  /** Lists nested to a depth, with small trees at the bottom. */
  const data = (depth: number): Tree =>
    depth === 0 || below(8) === 0
      ? shape(below(12))
      : fromIterable(Array.from({ length: 1 + below(5) }, () => data(depth - 1)))

  const anyPointer = (): Pair =>
    below(12) === 0
      ? Array.from({ length: 6 + below(3) }).reduce<Pair>((w) => join(anyStraight(), w), unit)
      : below(4) === 0
        ? join(anyStraight(), anyStraight())
        : anyStraight()

  const anyStraight = () => pointer(...Array.from({ length: below(3) }, () => (below(2) ? "head" : "tail")))

  /** Usually shields a program from nil, on which most would fail. */
  const safely = (f: Pair) => (below(10) === 0 ? f : conditional(identity, f, constant(data(1))))

  const leaf = (): Pair => (extra !== undefined && below(4) === 0 ? extra : pureLeaf())

  const pureLeaf = (): Pair =>
    oneOf(
      () => identity,
      () => safely(below(2) ? left : right),
      () => safely(field(anyPointer())),
      () => constant(data(below(3))),
      () =>
        safely(
          oneOf(
            () => Code.compare,
            () => Code.cat,
            () => Code.member,
            () => Code.distribute,
          ),
        ),
      () =>
        below(4)
          ? Code.reverse
          : oneOf(
              () => Code.weight,
              () => Code.transpose,
              () => Code.version,
            ),
    )

  /** In a recursion the argument is (f,x). These are pointers to f and to parts of x. */
  const self = pointer("head")
  const inArgument = (...steps: Array<"head" | "tail">) => pointer("tail", ...steps)
  const recurOn = (...steps: Array<"head" | "tail">) => Code.recur(join(self, inArgument(...steps)))

  /** One of the usual patterns of recursion, around programs that `f` makes. */
  const recursion = (f: () => Pair): Pair => {
    const here = () => compose(f(), field(inArgument("head")))
    const accumulate = couple(
      left,
      couple(
        field(inArgument("head", "tail")),
        couple(compose(f(), field(inArgument("head", "head"))), field(inArgument("tail"))),
      ),
    )
    const overList = (body: Pair) => Code.refer(conditional(right, body, compose(f(), right)))
    return oneOf(
      () => overList(couple(here(), recurOn("tail"))),
      () => overList(compose(f(), couple(recurOn("head"), recurOn("tail")))),
      () => overList(conditional(here(), recurOn("tail"), recurOn("head"))),
      () => overList(compose(f(), Code.mapcur(unit))),
      () =>
        compose(
          Code.refer(conditional(field(inArgument("head")), compose(Code.recur(unit), accumulate), right)),
          couple(identity, f()),
        ),
      () => compose(Code.recur(unit), couple(constant(compose(f(), right)), f())),
      // A program that is put together while it runs.
      () =>
        compose(
          Code.recur(unit),
          couple(couple(couple(constant(f()), constant(right)), constant(null)), f()),
        ),
      () => compose(Code.recur(unit), couple(couple(couple(constant(null), f()), constant(null)), f())),
    )
  }

  const program = (depth: number): Pair => {
    if (depth <= 0) return leaf()
    const f = () => program(depth - 1 - below(2))
    const common = [() => compose(f(), f()), () => couple(f(), f()), () => conditional(f(), f(), f())]
    return oneOf(
      ...common,
      ...common,
      () => recursion(f),
      () => recursion(f),
      () => Code.map(f()),
      () => compose(Code.map(f()), safely(Code.distribute)),
      () => Code.filter(f()),
      () => Code.reduce(f(), data(1)),
      () => Code.sort(f()),
      () => safely(Code.fan(f())),
      () => Code.assign(anyPointer(), f()),
      () => Code.guard(f(), f()),
      () =>
        compose(
          Code.iterate(left, couple(field(pointer("head", "tail")), compose(f(), right))),
          couple(identity, f()),
        ),
      () =>
        Code.transfer(
          conditional(
            identity,
            conditional(right, couple(right, f()), constant(null)),
            constant(join(unit, data(1))),
          ),
        ),
      () =>
        oneOf(
          () => Code.note(f(), null),
          () => Code.profile(f(), "p"),
          () => Code.recur(anyPointer()),
          () => Code.mapcur(anyPointer()),
          leaf,
        ),
    )
  }

  return { program, data, shape, below }
}
