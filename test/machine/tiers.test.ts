/** Holds the interpreter, generated code and the collector to the model, with their thresholds forced to extremes. */
import { afterEach, describe, expect, it, vi } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Tree from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import { defaultTuning, type Settings, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import { repeated, string } from "../support/trees.js"
import { checkInvariants } from "./invariants.js"
import { agree, model, outcomeOf } from "./model.js"
import { generator } from "./randomPrograms.js"

const hot = { hotAt: 1, minUnitSize: 0, firstCapacity: 1 << 16 }

const tunings: Record<string, Partial<Settings>> = {
  "the interpreter": { hotAt: 0x7000 },
  "the interpreter, collecting at every step": { hotAt: 0x7000, window: 4, minSweep: 0 },
  "the interpreter, compacting survivors between sweeps": { hotAt: 0x7000, window: 16, minSweep: 60 },
  "the interpreter, interning in slices": {
    hotAt: 0x7000,
    window: 100,
    internBudget: 1,
    worthRemembering: 0,
  },
  "generated code": hot,
  "generated code that interns in slices": { ...hot, window: 120, internBudget: 3, worthRemembering: 0 },
  "generated code in small functions": { ...hot, maxUnitSize: 3, hotAt: 2 },
  "generated code with cold branches": { ...hot, hotAt: 64 },
  "generated code that runs out of stack": { ...hot, maxUnitSize: 6, stackBudget: 200 },
  "generated code that pauses to collect": { ...hot, window: 40, minSweep: 0 },
  "generated code whose every slice ends": { ...hot, maxUnitSize: 10, window: 150, yieldsAtEveryPause: true },
  "the interpreter, remembering nothing": { hotAt: 0x7000, worthRemembering: Infinity },
  "the interpreter, remembering all": { hotAt: 0x7000, worthRemembering: 0 },
  "the interpreter, remembering all as it collects": {
    hotAt: 0x7000,
    worthRemembering: 0,
    window: 30,
    minSweep: 0,
    yieldsAtEveryPause: true,
  },
  "generated code that remembers nothing": { ...hot, worthRemembering: Infinity },
  "generated code that remembers all": { ...hot, worthRemembering: 0 },
  "generated code that remembers all as it pauses": {
    ...hot,
    worthRemembering: 0,
    window: 60,
    minSweep: 0,
    maxUnitSize: 6,
    stackBudget: 200,
    yieldsAtEveryPause: true,
  },
}

const runs = Number(process.env.AVRAM_PROPERTY_RUNS ?? 25)

/** Counts the functions that are generated, and keeps their text. */
const watchGeneration = () => {
  const texts: Array<string> = []
  const construct = (target: FunctionConstructor, parts: Array<string>) => {
    texts.push(parts.join())
    return new target(...parts)
  }
  vi.stubGlobal("Function", new Proxy(Function, { construct }))
  return texts
}

afterEach(() => void vi.unstubAllGlobals())

describe("random programs give the model's answers", () => {
  for (const [index, [name, tuning]] of Object.entries(tunings).entries()) {
    it.live(
      `in ${name}`,
      () =>
        Effect.gen(function* () {
          const generated = watchGeneration()
          let values = 0
          for (let seed = index * runs; seed < (index + 1) * runs; seed++) {
            const random = generator(seed)
            const program = random.program(2 + random.below(4))
            const apply = yield* Machine.load(program)
            for (let turn = 0; turn < 4; turn++) {
              const argument = random.data(3)
              const expected = model(program, argument)
              if (expected === undefined) continue
              if ("value" in expected) values++
              if (!agree(expected, yield* outcomeOf(apply(argument))))
                expect.fail(`seed ${seed}: ${Code.show(program)}`)
            }
          }
          expect(values).toBeGreaterThan(runs)
          expect(generated.length > runs / 10).toBe(name.startsWith("generated"))
        }).pipe(
          Effect.provideService(Tuning, { ...defaultTuning, ...tuning, inspect: checkInvariants }),
          Effect.provide(Version.layer),
        ),
      runs * 240,
    )
  }
})

it.live("any tree as a program ends in a result or a typed error", () =>
  Effect.gen(function* () {
    const random = generator(1)
    const tags = new Set<string>()
    for (let run = 0; run < 4 * runs; run++) {
      const application = Machine.apply(random.shape(1 + random.below(40)), random.data(2))
      tags.add(
        yield* application.pipe(
          Effect.timeout("200 millis"),
          Effect.match({ onSuccess: () => "result", onFailure: (error) => error._tag }),
        ),
      )
    }
    expect([...tags]).toEqual(expect.arrayContaining(["result", "UncaughtException"]))
  }).pipe(Effect.provide([Version.layer, Limits.layer({ memory: 1 << 22 })])),
)

describe("generated code", () => {
  const withHotTuning = <A, E>(effect: Effect.Effect<A, E, Version.Version>) =>
    effect.pipe(Effect.provideService(Tuning, { ...defaultTuning, ...hot }), Effect.provide(Version.layer))

  it.live("holds no text of the program", () =>
    Effect.gen(function* () {
      const generated = watchGeneration()
      const attack = '*/`");MARKER();//'
      const body = Code.couple(
        Code.constant(string(attack)),
        Code.profile(Code.note(Code.identity, string(attack)), attack),
      )
      const result = yield* Machine.apply(Code.map(body), repeated(null, 10))
      expect(Tree.equals(result, repeated(Tree.join(string(attack), null), 10))).toBe(true)
      expect(generated).not.toEqual([])
      expect(generated.join()).not.toContain("MARKER")
    }).pipe(withHotTuning),
  )

  it.live("gives way to the interpreter where generating code is forbidden", () =>
    Effect.gen(function* () {
      const construct = vi.fn(() => {
        throw new EvalError("Code generation from strings disallowed for this context")
      })
      vi.stubGlobal("Function", new Proxy(Function, { construct }))
      const result = yield* Machine.apply(
        Code.map(Code.couple(Code.identity, Code.identity)),
        repeated(null, 10),
      )
      expect(Tree.equals(result, repeated(Tree.unit, 10))).toBe(true)
      expect(construct).toHaveBeenCalledTimes(1)
    }).pipe(withHotTuning),
  )
})
