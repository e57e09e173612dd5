/** Kernels, and the numbers that generated code passes between them, must give what the plain functions give. */
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Code from "../../../src/code/Code.js"
import { functions } from "../../../src/libraries/math/library.js"
import { listOfDouble } from "../../../src/libraries/values.js"
import { defaultTuning, type Settings, Tuning } from "../../../src/machine/interpreter/tuning.js"
import * as Library from "../../../src/machine/Library.js"
import { traitsOf } from "../../../src/machine/library/builtIn.js"
import { entriesOf } from "../../../src/machine/library/definition.js"
import * as Machine from "../../../src/machine/Machine.js"
import * as Version from "../../../src/services/Version.js"
import * as Tree from "../../../src/tree/Tree.js"
import { checkInvariants } from "../../machine/invariants.js"
import { agree, outcomeOf } from "../../machine/model.js"
import { generator } from "../../machine/randomPrograms.js"
import { string } from "../../support/trees.js"

const { compose, conditional, constant, couple, identity, left, right } = Code

const doubles = [0.5, -0, 3, -2.25, 1e308, 5e-324, Infinity, NaN].map((x) => listOfDouble(x))
const others = [null, string("seven b"), string("nine byte"), Tree.natural(255)]
const kernels = entriesOf(functions).flatMap(([name, f]) => {
  const arity = traitsOf(f)?.kernel?.arity
  return arity === undefined ? [] : [{ name, arity, f: Code.library("math", name) }]
})

const hot = { hotAt: 2, minUnitSize: 0, firstCapacity: 1 << 16 }

/** Loads a program twice, and gives a check that both agree on an argument and says whether that was a result. */
const loadBoth = (program: Tree.Tree, tuning: Partial<Settings>) =>
  Effect.gen(function* () {
    // A function with another `call` has no kernel.
    const plainFunctions = entriesOf(functions).map(
      ([name, f]) => [name, f._tag === "Pure" ? Library.pure((x) => f.call(x)) : f] as const,
    )
    const plain = yield* Effect.provide(
      Machine.load(program),
      Library.layer(Library.make("math", plainFunctions)),
    )
    const fast = yield* Machine.load(program).pipe(
      Effect.provideService(Tuning, { ...defaultTuning, ...tuning }),
      Effect.provide(Library.layer(Library.make("math", functions))),
    )
    return (argument: Tree.Tree) =>
      Effect.zipWith(outcomeOf(plain(argument)), outcomeOf(fast(argument)), (expected, seen) => {
        if (!agree(expected, seen)) expect.fail(`${Code.show(program)} of ${Code.show(constant(argument))}`)
        return "value" in expected
      })
  }).pipe(Effect.provide(Version.layer))

it.live.each([
  ["the interpreter", { hotAt: 0x7000 }],
  ["generated code", hot],
] as const)("each kernel gives what its function gives, in %s", ([, tuning]) =>
  Effect.gen(function* () {
    expect(kernels.map(({ name }) => name)).toEqual(expect.arrayContaining(["add", "sin", "islessequal"]))
    const all = [...doubles, ...others]
    const pairs = [
      ...doubles.flatMap((x) => doubles.map((y) => Tree.join(x, y))),
      ...others.flatMap((x) =>
        [doubles[0]!, doubles[7]!, x].flatMap((y) => [Tree.join(x, y), Tree.join(y, x)]),
      ),
    ]
    for (const { f, arity } of kernels) {
      const unpaired = conditional(identity, compose(f, couple(left, right)), f)
      const check = yield* loadBoth(arity === 2 ? unpaired : compose(f, identity), tuning)
      yield* Effect.forEach([...all, ...(arity === 2 ? pairs : pairs.slice(0, 3)), ...all], check)
    }
  }),
)

/** A random function from a double to a double, which now and then treats the double as the list that it is. */
const formula = (below: (bound: number) => number, depth: number): Code.Code => {
  const oneOf = <A>(choices: ReadonlyArray<A>) => choices[below(choices.length)]!
  if (depth === 0) return below(3) === 0 ? constant(oneOf(doubles)) : identity
  const f = () => formula(below, depth - 1)
  const named = (...names: Array<string>) => Code.library("math", oneOf(names))
  const binary = () => named("add", "sub", "mul", "div", "pow", "atan2")
  const asList = [
    Code.reverse,
    couple(left, right),
    right,
    compose(Code.cat, couple(constant(null), identity)),
  ]
  return oneOf([
    () => compose(named("sqrt", "fabs", "exp", "sin", "floor"), f()),
    () => compose(binary(), couple(f(), f())),
    () => compose(compose(binary(), couple(f(), f())), f()),
    () => conditional(compose(named("islessequal"), couple(f(), f())), f(), f()),
    () => compose(conditional(named("isnan", "iszero"), f(), f()), f()),
    () => conditional(compose(Code.compare, couple(f(), f())), f(), f()),
    () => compose(Code.reduce(binary(), null), couple(f(), couple(f(), couple(f(), constant(null))))),
    () => compose(Code.refer(compose(f(), right)), f()),
    () =>
      compose(
        left,
        compose(
          Code.iterate(right, couple(compose(f(), left), compose(right, right))),
          couple(f(), constant(Tree.natural(5))),
        ),
      ),
    () => compose(oneOf(asList), f()),
  ])()
}

it.live.each([
  ["runs through", hot],
  ["pauses often", { ...hot, window: 100, minSweep: 0, maxUnitSize: 12, inspect: checkInvariants }],
] as const)("random formulas give the same bytes in generated code that %s", ([, tuning]) =>
  Effect.gen(function* () {
    let results = 0
    for (let seed = 0; seed < 40; seed++) {
      const check = yield* loadBoth(Code.map(formula(generator(seed).below, 3)), tuning)
      for (const list of [doubles.slice(0, 4), doubles, [doubles[0]!, others[seed % 4]!]])
        if (yield* check(Tree.fromIterable(list))) results++
    }
    expect(results).toBeGreaterThan(50)
  }),
)

it.live("a loop that keeps doubles in its state may start from a state of another shape", () =>
  Effect.gen(function* () {
    // The state is (list, count), and each turn puts half of the list's first item, or of 3, in front of it.
    const first = conditional(left, compose(left, left), constant(doubles[2]!))
    const half = compose(Code.library("math", "mul"), couple(first, constant(doubles[0]!)))
    const loop = Code.iterate(right, couple(couple(half, left), compose(right, right)))
    const starts = [null, Tree.join(doubles[3]!, null), Tree.join(doubles[7]!, null)]
    const states = starts.flatMap((list) => [0, 1, 255].map((count) => Tree.join(list, Tree.natural(count))))
    for (const window of [30, 1 << 19]) {
      const check = yield* loadBoth(Code.map(loop), { ...hot, window })
      expect(yield* check(Tree.fromIterable([...states, ...states]))).toBe(true)
      expect(yield* check(Tree.fromIterable([...states, Tree.join(Tree.unit, Tree.unit)]))).toBe(false)
      expect(yield* check(Tree.fromIterable([...states, null]))).toBe(false)
    }
  }),
)
