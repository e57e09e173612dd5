import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Text from "../../src/data/Text.js"
import * as Tree from "../../src/tree/Tree.js"
import * as Libraries from "../../src/libraries/Libraries.js"
import { defaultTuning, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import { casesIn } from "./recorded.js"

interface Case {
  readonly name: string
  readonly program: string
  readonly argument: string
  readonly result?: string
  readonly error?: string
  readonly tolerance?: number
}

const doubles = (tree: Tree.Tree) =>
  Effect.map(Text.standardUnstrungBytes(tree), (bytes) => [...new Float64Array(bytes.slice().buffer)])

const passes = Effect.fnUntraced(function* ({ program, argument, result, error, tolerance }: Case) {
  const application = Machine.apply(yield* Text.scannedList(program), yield* Text.scannedList(argument))
  if (result === undefined) return (yield* Effect.flip(application)).message === error
  const [seen, expected] = [yield* application, yield* Text.scannedList(result)]
  if (tolerance === undefined) return Tree.equals(seen, expected)
  const [got, wanted] = [yield* doubles(seen), yield* doubles(expected)]
  const allowed = tolerance * Math.hypot(...wanted.filter(Number.isFinite))
  return (
    got.length === wanted.length &&
    wanted.every((x, i) => Object.is(x, got[i]) || Math.abs(x - got[i]!) <= allowed)
  )
})

const failuresIn = (file: string) =>
  Effect.filter(casesIn<Case>(file), (each) => Effect.orElseSucceed(passes(each), () => false), {
    negate: true,
  }).pipe(
    Effect.map((cases) => cases.map(({ name }) => name)),
    Effect.provide([Version.layer, Libraries.layer]),
  )

describe("the recorded answers", () => {
  it.live.each(["apply", "math", "complex", "mpfr"])("%s", (file) =>
    Effect.map(failuresIn(file), (names) => expect(names).toEqual([])),
  )

  it.live("apply, in generated code", () =>
    failuresIn("apply").pipe(
      Effect.provideService(Tuning, { ...defaultTuning, hotAt: 0, minUnitSize: 0, firstCapacity: 1 << 16 }),
      Effect.map((names) => expect(names).toEqual([])),
    ),
  )
})
