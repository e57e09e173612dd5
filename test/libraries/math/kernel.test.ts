import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Tree from "../../../src/tree/Tree.js"
import * as Libraries from "../../../src/libraries/Libraries.js"
import { functions } from "../../../src/libraries/math/library.js"
import { listOfDouble } from "../../../src/libraries/values.js"
import * as Code from "../../../src/code/Code.js"
import { defaultTuning, Tuning } from "../../../src/machine/interpreter/tuning.js"
import { entriesOf } from "../../../src/machine/library/definition.js"
import { traitsOf } from "../../../src/machine/library/builtIn.js"
import * as Machine from "../../../src/machine/Machine.js"
import * as Version from "../../../src/services/Version.js"
import { string } from "../../support/trees.js"

const doubles = [0.5, -0, 3, -2.25, 1e308, 5e-324, Infinity, NaN].map((x) => listOfDouble(x))
const operands = [...doubles, null, string("seven b"), string("nine byte"), Tree.natural(255)]
const inputs = [...operands, ...operands.flatMap((x) => operands.map((y) => Tree.join(x, y)))]

it.live.each([0x7000, 3])("a kernel gives what its function gives, with code hot at %d", (hotAt) =>
  Effect.gen(function* () {
    const withKernels = entriesOf(functions).flatMap(([name, f]) =>
      f._tag === "Pure" && traitsOf(f)?.kernel ? [{ name, ...f, ...traitsOf(f) }] : [],
    )
    expect(withKernels.map(({ name }) => name)).toEqual(expect.arrayContaining(["add", "sin", "islessequal"]))
    for (const { name, call, kernel } of withKernels) {
      const f = Code.library("math", name)
      const unpaired = Code.conditional(Code.identity, Code.compose(f, Code.couple(Code.left, Code.right)), f)
      const apply = yield* Machine.load(kernel?.arity === 2 ? unpaired : Code.compose(f, Code.identity))
      for (const input of inputs) {
        const [seen, expected] = [yield* Effect.either(apply(input)), call(input)]
        const agrees = Either.isRight(seen)
          ? Either.isRight(expected) && Tree.equals(seen.right, expected.right)
          : Either.isLeft(expected) && seen.left.message === expected.left.message
        if (!agrees) expect.fail(`${name} of ${Code.show(Code.constant(input))}`)
      }
    }
  }).pipe(
    Effect.provideService(Tuning, { ...defaultTuning, hotAt, minUnitSize: 0, firstCapacity: 1 << 16 }),
    Effect.provide([Version.layer, Libraries.layer]),
  ),
)
