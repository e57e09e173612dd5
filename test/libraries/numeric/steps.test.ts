/** What all the numerical libraries promise alike. */
import { describe, expect, it } from "@effect/vitest"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Code from "../../../src/code/Code.js"
import { real } from "../../../src/libraries/numeric/vectors.js"
import * as Library from "../../../src/machine/Library.js"
import * as Limits from "../../../src/services/Limits.js"
import { equals, join, natural, type Tree, unit } from "../../../src/tree/Tree.js"
import { repeated } from "../../support/trees.js"
import { applying, call, code, draws, list, numberOf, runtime, tree, tuple, type Value } from "../numbers.js"

const one = tree(1)
const vast = (item: Value): Tree => repeated(repeated(tree(item), 20_000), 20_000)

it.each<readonly [string, () => Tree]>([
  ["lapack.dgesvx", () => join(vast(1), repeated(one, 20_000))],
  ["lapack.zgesdd", () => vast(real(1))],
  ["lapack.dgeevx", () => vast(1)],
  ["lapack.dspev", () => vast(1)],
  ["fftw.b_dht", () => vast(1)],
  ["harminv.hsolve", () => tuple([real(1)], tuple(0, 1), natural(1n << 64n))],
  ["minpack.hybrd", () => tuple(Code.identity, repeated(one, 20_000), repeated(tree(2), 20_000))],
])("%s raises memory overflow for a small tree that spells a vast problem", async (name, argument) => {
  expect((await runtime.runPromise(Effect.flip(applying(name, argument()))))._tag).toBe("MemoryOverflow")
})

it("never has a defect, whatever the argument", async () => {
  const draw = draws(11)
  const pick = <A>(items: ReadonlyArray<A>): A => items[Math.floor(Math.abs(draw()) * items.length)]!
  const leaves: ReadonlyArray<Value> = [
    null,
    unit,
    natural(2),
    0,
    1.5,
    -2,
    NaN,
    Infinity,
    real(1),
    [1],
    [1, 2],
    [real(2)],
    [[1]],
    [[real(3)]],
    [
      [1, 2],
      [3, 4],
    ],
    [tuple(unit, 1)],
  ]
  const anything = (depth: number): Tree =>
    depth === 0 || draw() > 0.5 ? tree(pick(leaves)) : join(anything(depth - 1), anything(depth - 1))
  const names = (await runtime.runPromise(Library.available)).filter(
    ({ library }) => !/^(math|complex|mtwist|mpfr|host)$/.test(library),
  )
  expect(new Set(names.map(({ library }) => library)).size).toBe(13)
  for (const { library, name } of names) {
    const callsBack = /gslint|gsldif|minpack|kinsol/.test(library)
    const constant = (): Tree => Code.constant(tree(pick(leaves)))
    for (let round = 0; round < 12; round++) {
      const first = /_tol|^t_/.test(name)
        ? tuple(constant(), pick(leaves))
        : /j|lm(der|str)/.test(name)
          ? join(constant(), constant())
          : constant()
      const exit = await runtime.runPromiseExit(
        applying(`${library}.${name}`, callsBack ? join(first, anything(1)) : anything(3)),
      )
      expect(
        Exit.isFailure(exit) && Cause.isDie(exit.cause) ? `${name}: ${Cause.pretty(exit.cause)}` : "",
      ).toBe("")
    }
  }
})

describe.each<readonly [string, (f: Tree) => Tree]>([
  ["gslint.qagx", (f) => tuple(f, 0, 1)],
  ["gsldif.central", (f) => tuple(f, 0)],
  ["minpack.lmdif", (f) => tuple(f, [1], [2])],
  ["kinsol.ud_gmres", (f) => tuple(f, [1], [2])],
])("a function that %s calls back", (name, argumentFor) => {
  it("can be interrupted", async () => {
    const endless = Code.iterate(Code.constant(unit), Code.identity)
    const failure = await runtime.runPromise(
      Effect.flip(Effect.timeout(applying(name, argumentFor(endless)), "50 millis")),
    )
    expect(failure._tag).toBe("TimeoutException")
  })

  it("obeys the limits", async () => {
    const bottomless = Code.refer(Code.couple(Code.recur(unit), Code.identity))
    const limited = Effect.provide(
      applying(name, argumentFor(bottomless)),
      Limits.layer({ recursionDepth: 1000 }),
    )
    expect(await runtime.runPromise(Effect.flip(limited))).toMatchObject({
      _tag: "MemoryOverflow",
      limit: "recursionDepth",
    })
  })

  it("passes on an exception that is no text", async () => {
    const raising = Code.guard(Code.compose(Code.left, Code.constant(null)), Code.constant(natural(1234)))
    const failure = await runtime.runPromise(Effect.flip(applying(name, argumentFor(raising))))
    expect(failure._tag === "UncaughtException" && equals(failure.exception, natural(1234))).toBe(true)
  })
})

it("keeps concurrent integrals apart", async () => {
  const found = await Promise.all(list(50, (k) => call("gslint.qagx", tuple(code("math.sqrt"), 0, k + 1))))
  found.forEach((integral, k) => expect(numberOf(integral) / (k + 1) ** 1.5).toBeCloseTo(2 / 3, 12))
})
