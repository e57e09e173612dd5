import { describe, expect, it, vi } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"
import * as Code from "../../src/code/Code.js"
import { FIRST_OLD, UNIT } from "../../src/machine/heap/addresses.js"
import { Heap } from "../../src/machine/heap/heap.js"
import { Frame, Stack } from "../../src/machine/heap/stack.js"
import { Call } from "../../src/machine/interpreter/call.js"
import { defaultTuning, type Settings, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { repeated } from "../support/trees.js"
import { checkInvariants } from "./invariants.js"
import { agree, model, outcomeOf } from "./model.js"
import { copyList } from "./programs.js"
import { generator } from "./randomPrograms.js"

const { compose, couple, identity, map, reverse } = Code

const naturals = (count: number) =>
  Tree.fromIterable(Array.from({ length: count }, (_, at) => Tree.natural(at)))

/** Checks the invariants at every pause, and notes the most that the heap has held. */
const watching = (tuning: Partial<Settings>) => {
  const most = { old: 0, survivors: 0, capacity: 0 }
  const inspect: Settings["inspect"] = (heap, running, calls) => {
    checkInvariants(heap, running, calls)
    most.old = Math.max(most.old, heap.oldCount)
    most.survivors = Math.max(most.survivors, heap.survivors)
    most.capacity = Math.max(most.capacity, heap.capacity)
  }
  const provide = <A, E>(effect: Effect.Effect<A, E, Version.Version>) =>
    effect.pipe(
      Effect.provideService(Tuning, { ...defaultTuning, ...tuning, inspect }),
      Effect.provide(Version.layer),
    )
  return { most, provide }
}

describe.each([0x7000, 1])("with code hot at %d", (hotAt) => {
  const tuning = { hotAt, minUnitSize: 0, window: 1 << 15, minSweep: 1 << 12 }

  it.live("data that is only kept is not interned, and survives compaction and the heap's growth", () => {
    const { most, provide } = watching({ ...tuning, worthRemembering: Infinity })
    const twice = map(reverse)
    return Effect.gen(function* () {
      const list = naturals(4000)
      const kept = yield* Machine.apply(couple(twice, compose(compose(twice, twice), copyList)), list)
      expect(Tree.equals(kept!.tail, list)).toBe(true)
      expect(Tree.equals(yield* Machine.apply(twice, kept!.head), list)).toBe(true)
      expect(most.old).toBeLessThan(100)
      expect(most.survivors).toBeGreaterThan(40_000)
      expect(most.capacity).toBeGreaterThan(1 << 16)
    }).pipe(provide)
  })

  it.live("trees too large to intern in a step are compared, searched and weighed", () =>
    Effect.gen(function* () {
      const list = naturals(1000)
      const copy = compose(map(reverse), map(reverse))
      const program = Code.map(
        couple(
          couple(
            compose(Code.compare, couple(identity, copy)),
            compose(Code.compare, couple(identity, reverse)),
          ),
          couple(
            compose(Code.member, couple(copy, couple(reverse, couple(identity, Code.constant(null))))),
            compose(Code.weight, copy),
          ),
        ),
      )
      const expected = Tree.join(
        Tree.join(Tree.unit, null),
        Tree.join(Tree.unit, Tree.natural(Tree.weight(list))),
      )
      expect(Tree.equals(yield* Machine.apply(program, repeated(list, 3)), repeated(expected, 3))).toBe(true)
    }).pipe(watching({ ...tuning, internBudget: 500 }).provide),
  )

  it.live("equal trees count once against the memory limit", () =>
    Effect.gen(function* () {
      // The copies take 100,000 cells, and the limit is 32,768.
      const copies = compose(Code.weight, map(compose(reverse, Code.constant(repeated(null, 500)))))
      const weight = yield* Machine.apply(copies, repeated(null, 200))
      expect(Tree.equals(weight, Tree.natural(200 * 501))).toBe(true)
    }).pipe(
      watching({ ...tuning, worthRemembering: Infinity }).provide,
      Effect.provide(Limits.layer({ memory: 1 << 20 })),
    ),
  )

  it.live("concurrent calls of random programs give the model's answers as their survivors move", () =>
    Effect.gen(function* () {
      let compared = 0
      for (let seed = 0; seed < 15; seed++) {
        const random = generator(seed)
        const program = map(random.program(3))
        const cases = Array.from({ length: 4 }, () => random.data(4)).flatMap((argument) => {
          const expected = model(program, argument)
          return expected === undefined ? [] : [{ argument, expected }]
        })
        const apply = yield* Machine.load(program)
        const outcomes = yield* Effect.forEach(cases, ({ argument }) => outcomeOf(apply(argument)), {
          concurrency: "unbounded",
        })
        expect([seed, ...cases.map(({ expected }, at) => agree(expected, outcomes[at]!))]).toEqual([
          seed,
          ...cases.map(() => true),
        ])
        compared += cases.length
      }
      expect(compared).toBeGreaterThan(48)
    }).pipe(
      watching({ ...tuning, firstCapacity: 1 << 16, window: 60, minSweep: 200, yieldsAtEveryPause: true })
        .provide,
    ),
  )
})

it("code that a program builds is interned once it has lasted, and so gets hot", async () => {
  let hottest = 0
  const inspect = ({ heat, oldTop }: Heap) =>
    void (hottest = Math.max(hottest, ...heat.subarray(0, oldTop / 2)))
  // The argument is (f, list), and the program applies the map to the list by recurring on compose(f, right).
  const run = compose(
    Code.recur(Tree.unit),
    couple(couple(couple(Code.left, Code.constant(Code.right)), Code.constant(null)), Code.right),
  )
  await Machine.apply(run, Tree.join(map(couple(reverse, reverse)), repeated(null, 2000))).pipe(
    Effect.provideService(Tuning, { ...defaultTuning, window: 400, hotAt: 1000, inspect }),
    Effect.provide(Version.layer),
    Effect.runPromise,
  )
  expect(hottest).toBeGreaterThanOrEqual(500)
})

describe("a tree too large to intern in a step is not tried again and again", () => {
  const large = naturals(2000)
  const { constant, left, recur, refer, right } = Code
  // The pair ((nil, nil), ((f, k), nil)) is reduce(f, k), which the program builds with its argument's head as k.
  const building = couple(constant(Tree.unit), couple(couple(constant(left), left), constant(null)))
  const buildingCompose = couple(couple(building, constant(right)), constant(null))
  const down = recur(Tree.join(Code.pointer("head"), Code.pointer("tail", "tail")))
  const passingUp = refer(Code.conditional(right, compose(identity, down), compose(reverse, constant(large))))

  it.live.each([
    [
      "as the constant of a loop",
      compose(recur(Tree.unit), couple(buildingCompose, right)),
      Tree.join(large, repeated(null, 3000)),
    ],
    ["as the answer to nested calls", compose(passingUp, Code.map(identity)), repeated(null, 60)],
  ] as const)("%s", ([, program, argument]) =>
    Effect.gen(function* () {
      const intern = vi.spyOn(Heap.prototype, "intern")
      const outcome = yield* outcomeOf(Machine.apply(program, argument))
      const failures = intern.mock.results.filter(({ value }) => value < 0).length
      intern.mockRestore()
      expect(agree(model(program, argument, 100_000)!, outcome)).toBe(true)
      expect(failures).toBeGreaterThan(0)
      expect(failures).toBeLessThan(5)
    }).pipe(
      watching({ firstCapacity: 1 << 16, window: 400, internBudget: 500, worthRemembering: 0 }).provide,
    ),
  )
})

it.each<[string, (heap: Heap, call: Call) => unknown]>([
  ["an old cell is in its bucket", (heap) => (heap.cells[FIRST_OLD + 1] = UNIT)],
  ["oldCount counts", (heap) => heap.oldCount++],
  ["a survivor has no half in the nursery", (heap) => (heap.cells[heap.young] = heap.pair(UNIT, UNIT))],
  ["a new cell has two trees", (heap) => heap.pair(UNIT, heap.oldTop)],
  ["a frame holds trees", (heap, { stack }) => stack.push1(Frame.Join, heap.top)],
  ["a stack holds whole frames", (_, { stack }) => stack.push(Frame.Join)],
])("the check of the invariants notices unless %s", (invariant, damage) => {
  const heap = new Heap(1 << 13, 100)
  const call = new Call(new Stack(), Random.make(0))
  heap.pair(heap.oldPair(1000, 1000), UNIT)
  heap.nursery = heap.top
  const check = () => checkInvariants(heap, call, new Set([call]))
  check()
  damage(heap, call)
  expect(check).toThrow(invariant)
})

it.live.each([1023, 1026, 5000, 40_000])(
  "a result of %d pairs leaves the heap intact, however deep",
  (size) =>
    Effect.gen(function* () {
      let leftDeep: Tree.Tree = null
      for (let at = 0; at < size; at++) leftDeep = Tree.join(leftDeep, at % 3 === 0 ? Tree.unit : null)
      for (const tree of [leftDeep, generator(size).shape(size), repeated(null, size)])
        expect(Tree.equals(yield* Machine.apply(identity, tree), tree)).toBe(true)
    }).pipe(Effect.provide(Version.layer)),
)
