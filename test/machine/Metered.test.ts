import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Fiber from "effect/Fiber"
import type { YieldWrap } from "effect/Utils"
import * as Code from "../../src/code/Code.js"
import { MemoryOverflow, OutOfSteps, type UncaughtException } from "../../src/errors/machine.js"
import { Spreader } from "../../src/machine/host/spreader.js"
import { defaultTuning, type Settings, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Library from "../../src/machine/Library.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Metered from "../../src/machine/Metered.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { doubled, type ErrorOf, repeated, string } from "../support/trees.js"
import { agree, model, type Outcome } from "./model.js"
import { generator } from "./randomPrograms.js"

const { join, unit } = Tree
const { compose, constant, couple, identity, left, library, map, right } = Code

const unlimited = { steps: Infinity }
const endless = Code.iterate(constant(unit), identity)

const test = (
  name: string,
  body: () => Generator<YieldWrap<Effect.Effect<unknown, unknown, Version.Version>>, void, never>,
) => it.live(name, () => Effect.provide(Effect.gen(body), Version.layer))

/** The count of a call, after a check that this budget is enough and one less is not. */
const stepsOf = Effect.fnUntraced(function* (program: Tree.Tree, argument: Tree.Tree) {
  const { steps } = yield* Metered.apply(program, argument, unlimited)
  expect((yield* Metered.apply(program, argument, { steps })).steps).toBe(steps)
  const error = yield* Effect.flip(Metered.apply(program, argument, { steps: steps - 1 }))
  expect(error).toEqual(new OutOfSteps({ budget: steps - 1 }))
  return steps
})

describe("random programs take the model's steps", () => {
  const runs = Number(process.env.AVRAM_PROPERTY_RUNS ?? 25)
  const tunings: Record<string, Partial<Settings>> = {
    "as usual": {},
    "with the settings that favour generated code and the table of calls": {
      hotAt: 1,
      minUnitSize: 0,
      firstCapacity: 1 << 16,
      worthRemembering: 0,
    },
    "collecting at every step": { window: 4, minSweep: 0 },
    "taking turns on one heap": { window: 60, minSweep: 0, yieldsAtEveryPause: true },
  }
  for (const [index, [name, tuning]] of Object.entries(tunings).entries()) {
    it.live(
      name,
      () =>
        Effect.gen(function* () {
          let values = 0
          const check = Effect.fnUntraced(function* (seed: number) {
            const random = generator(seed)
            const program = random.program(2 + random.below(4))
            const apply = yield* Metered.load(program)
            const checkOn = Effect.fnUntraced(function* (argument: Tree.Tree) {
              const expected = model(program, argument)
              if (expected === undefined) return
              const { steps } = expected
              const outcome = yield* apply(argument, { steps }).pipe(
                Effect.tap((given) => expect(given.steps, `seed ${seed}`).toBe(steps)),
                Effect.map(({ result }): Outcome => (values++, { value: result })),
                Effect.catchTag("UncaughtException", Effect.succeed),
              )
              expect(agree(expected, outcome), `seed ${seed}`).toBe(true)
              const error = yield* Effect.flip(apply(argument, { steps: steps - 1 }))
              expect(error._tag, `seed ${seed}`).toBe("OutOfSteps")
            })
            const concurrency = tuning.yieldsAtEveryPause ? 3 : 1
            yield* Effect.forEach([3, 3, 2].map(random.data), checkOn, { concurrency })
          })
          for (let seed = index * runs; seed < (index + 1) * runs; seed++) yield* check(seed)
          expect(values).toBeGreaterThan(runs)
        }).pipe(
          Effect.provideService(Tuning, { ...defaultTuning, ...tuning }),
          Effect.provide(Version.layer),
        ),
      runs * 240,
    )
  }
})

// The longer list is past what one step of the interpreter handles, and past the heap's first size.
describe.each([5, 140_000])("on a list of %i items", (n) => {
  const list = repeated(unit, n)
  const copy = Code.transfer(
    Code.conditional(
      identity,
      Code.conditional(right, couple(left, couple(right, constant(null))), constant(null)),
      constant(unit),
    ),
  )
  const emitAll = Code.transfer(Code.conditional(identity, constant(null), constant(join(null, list))))
  const cases: Array<[string, Tree.Tree, Tree.Tree, number]> = [
    ["reverse", Code.reverse, list, 1 + n],
    ["cat", Code.cat, join(list, list), 1 + n],
    ["cat with nothing after it", Code.cat, join(list, null), 1 + n],
    ["distribute", Code.distribute, join(null, list), 1 + n],
    ["member, absent", Code.member, join(string("absent"), list), 1 + n],
    ["member, first", Code.member, join(unit, list), 2],
    ["transpose", Code.transpose, Tree.fromIterable([list, list]), 1 + 2 + 2 * n],
    ["transpose of empty rows", Code.transpose, repeated(null, n), 1 + n],
    ["map", map(identity), list, 1 + 2 * n],
    ["filter", Code.filter(constant(null)), list, 1 + 2 * n],
    ["reduce", Code.reduce(left, null), list, 1 + n + (n - 1)],
    ["transfer", copy, list, 1 + 3 + (1 + 9 + 1) * n + 5],
    ["transfer with one output", emitAll, null, 1 + 3 + 3 + n],
    ["compare", Code.compare, join(list, repeated(unit, n)), 1],
    ["weight", Code.weight, list, 1],
    [
      "a long pointer",
      Code.field(Array.from({ length: n }).reduce<Tree.Pair>((w) => join(null, w), unit)),
      list,
      1,
    ],
  ]
  // These take a long list no differently from a short one.
  const itemByItem = ["map", "filter", "reduce", "transfer", "member, first", "compare"]
  for (const [name, program, argument, expected] of cases.filter(
    ([of]) => n < 100 || !itemByItem.includes(of),
  ))
    test(`${name} counts as the docs say`, function* () {
      const count =
        n < 100
          ? stepsOf(program, argument)
          : Effect.map(Metered.apply(program, argument, unlimited), (o) => o.steps)
      expect(yield* count).toBe(expected)
    })
})

test("a pointer is part of its combinator's step, unless it has more than 255 forks", function* () {
  expect(yield* stepsOf(map(Code.field(doubled(8)!)), repeated(unit, 100))).toBe(1 + 2 * 100)
  expect(yield* stepsOf(map(Code.assign(doubled(8)!, constant(doubled(8)))), repeated(unit, 3))).toBe(
    1 + 3 * 3,
  )
  for (const program of [Code.field(doubled(60)!), Code.assign(doubled(60)!, constant(doubled(60)))])
    expect((yield* Effect.flip(Metered.apply(program, unit, { steps: 5 })))._tag).toBe("OutOfSteps")
})

test("the count is the same cold, warm, concurrently and under runSync, where Machine would remember calls", function* () {
  // It recurs twice on the tail of a list.
  const again = Code.recur(join(Code.pointer("head"), Code.pointer("tail", "tail")))
  const program = Code.refer(Code.conditional(right, compose(left, couple(again, again)), constant(null)))
  const argument = repeated(null, 11)
  const expected = model(program, argument, Infinity)!.steps
  const apply = yield* Metered.load(program)
  const call = Effect.map(apply(argument, unlimited), ({ steps }) => steps)
  const counts = [
    yield* call,
    Effect.runSync(call),
    ...(yield* Effect.all([call, call, call], { concurrency: 3 })),
  ]
  expect(counts).toEqual(Array(5).fill(expected))
})

test("a par note counts as any note does, and spreads nothing", function* () {
  const program = Code.note(compose(map(identity), identity), join(string("par"), null))
  const spreading = { patience: 0, spread: () => Effect.die("spread") }
  expect(yield* Effect.provideService(stepsOf(program, repeated(null, 4)), Spreader, spreading)).toBe(12)
})

test("no handler catches OutOfSteps, and a handler's own steps count", function* () {
  const tagOf = (program: Tree.Tree) =>
    Effect.map(Effect.flip(Metered.apply(program, null, { steps: 10_000 })), ({ _tag }) => _tag)
  expect(yield* tagOf(Code.guard(endless, constant(unit)))).toBe("OutOfSteps")
  expect(yield* tagOf(Code.guard(left, endless))).toBe("OutOfSteps")
  expect(yield* tagOf(Code.guard(left, identity))).toBe("UncaughtException")
})

describe("with libraries", () => {
  let calls = 0
  const applyToTail = (pair: Tree.Tree) => Effect.flatMap(Library.callBack(pair!.head), (f) => f(pair!.tail))
  const app = Library.make("app", {
    count: Library.pure((x) => (calls++, Either.right(x))),
    wait: Library.effectful((x) => Effect.as(Effect.yieldNow(), (calls++, x))),
    call: Library.effectful(applyToTail),
    thrice: Library.effectful((pair) =>
      Effect.as(Effect.replicateEffect(applyToTail(pair), 3, { concurrency: 3 }), null),
    ),
    memory: Library.effectful(() => Effect.map(Limits.Limits, ({ memory }) => Tree.natural(memory))),
    swallow: Library.effectful((pair) => Effect.orElseSucceed(applyToTail(pair), () => null)),
  })
  const withApp = Effect.provide(Library.layer(app))
  /** Five steps, and then those of `f`. */
  const via = (name: string, f: Tree.Tree) => compose(library("app", name), couple(constant(f), identity))

  for (const name of ["count", "wait"])
    test(`a call of ${name} is one step, the first time too, and none is made past the budget`, function* () {
      const apply = yield* withApp(Metered.load(map(library("app", name))))
      for (let run = 0; run < 2; run++) expect((yield* apply(repeated(null, 50), unlimited)).steps).toBe(101)
      calls = 0
      yield* Effect.flip(apply(repeated(null, 50), { steps: 22 }))
      expect(calls).toBe(10)
    })

  test("virtual code that a library calls back is counted, nested or concurrent", function* () {
    const list = repeated(null, 20)
    expect(yield* withApp(stepsOf(via("call", Code.reverse), list))).toBe(5 + 21)
    expect(yield* withApp(stepsOf(via("call", via("thrice", map(identity))), list))).toBe(5 + 5 + 3 * 41)
  })

  test("a library function sees the memory limit of the call", function* () {
    const options = { ...unlimited, memory: 1_000_000 }
    const loaded = yield* withApp(Metered.load(library("app", "memory")))
    for (const call of [
      loaded(null, options),
      withApp(Metered.apply(library("app", "memory"), null, options)),
    ])
      expect(Tree.equals((yield* call).result, Tree.natural(1_000_000))).toBe(true)
  })

  test("a library that ignores its callback's failure does not hide OutOfSteps", function* () {
    const running = Metered.apply(via("swallow", endless), null, { steps: 1000 })
    expect(yield* withApp(Effect.flip(running))).toEqual(new OutOfSteps({ budget: 1000 }))
  })
})

test("the memory option holds for its own call only", function* () {
  const list = repeated(null, 20_000)
  const apply = yield* Metered.load(Code.reverse)
  const overflow = new MemoryOverflow({ limit: "memory" })
  expect(yield* Effect.flip(Metered.apply(Code.reverse, list, { ...unlimited, memory: 1 << 16 }))).toEqual(
    overflow,
  )
  const outcomes = yield* Effect.forEach(
    [1 << 16, undefined, 1 << 24, 1 << 15, 1 << 25, 1 << 16, undefined],
    (memory) => Effect.either(Effect.map(apply(list, { ...unlimited, memory }), ({ steps }) => steps)),
    { concurrency: "unbounded" },
  )
  const [fails, fits] = [Either.left(overflow), Either.right(20_001)]
  expect(outcomes).toEqual([fails, fits, fits, fails, fits, fails, fits])
  const limited = Effect.provide(
    Metered.apply(Code.reverse, list, unlimited),
    Limits.layer({ memory: 1 << 16 }),
  )
  expect(yield* Effect.flip(limited)).toEqual(overflow)
})

test("a budget that is no natural number is rounded down, to 0 at least", function* () {
  for (const [steps, budget] of [
    [-1, 0],
    [Number.NaN, 0],
    [0, 0],
    [2.9, 2],
  ] as const)
    expect(yield* Effect.flip(Metered.apply(couple(identity, identity), null, { steps }))).toEqual(
      new OutOfSteps({ budget }),
    )
})

test("a call with no bound can be interrupted, and the next call counts only its own steps", function* () {
  const apply = yield* Metered.load(Code.conditional(identity, endless, identity))
  const started = yield* Effect.makeLatch()
  const fiber = yield* Effect.fork(Machine.withProgress(apply(unit, unlimited), () => started.open))
  yield* started.await
  yield* Fiber.interrupt(fiber)
  expect(yield* apply(null, unlimited)).toEqual({ result: null, steps: 3 })
})

it("has exact error types", () => {
  expectTypeOf<ErrorOf<typeof Metered.apply>>().toEqualTypeOf<
    OutOfSteps | UncaughtException | MemoryOverflow
  >()
  expectTypeOf<ErrorOf<typeof Metered.load>>().toEqualTypeOf<UncaughtException | MemoryOverflow>()
})
