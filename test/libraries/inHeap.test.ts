// A function that works in the heap gives what its plain `call` gives.
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Code from "../../src/code/Code.js"
import * as Libraries from "../../src/libraries/Libraries.js"
import * as Library from "../../src/machine/Library.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { traitsOf } from "../../src/machine/library/builtIn.js"
import { entriesOf } from "../../src/machine/library/definition.js"
import { outcomeOf, treeOf } from "../machine/model.js"
import { string } from "../support/trees.js"
import { tree } from "./numbers.js"

const numbers = Effect.forEach(["0", "-1.5", "32.1"], (text, index) =>
  Machine.apply(Code.library("mpfr", "str2mp"), Tree.join(Tree.natural(40 + 60 * index), string(text))),
)

const libraries = { complex: Libraries.complex, mpfr: Libraries.mpfr }

const operands = {
  complex: Effect.succeed([0, -2.5, NaN, { re: 1, im: -3 }, { re: Infinity, im: 0 }].map(tree)),
  mpfr: numbers,
}

it.live.each(["complex", "mpfr"] as const)("%s", (name) =>
  Effect.gen(function* () {
    const entries = entriesOf(yield* libraries[name].functions).filter(([, f]) => traitsOf(f)?.kernel)
    const plain = Library.layerOnly(
      Library.make(
        name,
        // A function with another `call` has no kernel.
        entries.map(([key, f]) => [key, f._tag === "Pure" ? Library.pure((x) => f.call(x)) : f] as const),
      ),
    )
    const singles = [...(yield* operands[name]), null, Tree.natural(70)]
    const pairs = singles.flatMap((x) => singles.map((y) => Tree.join(x, y)))
    for (const [key, f] of entries) {
      const program = Code.library(name, key)
      const [inHeap, byCall] = [
        yield* Machine.load(program),
        yield* Effect.provide(Machine.load(program), plain),
      ]
      for (const argument of [
        ...singles,
        ...(traitsOf(f)?.kernel?.arity === 2 ? pairs : pairs.slice(0, 1)),
      ]) {
        const [one, other] = yield* Effect.forEach([inHeap, byCall], (apply) => outcomeOf(apply(argument)))
        if (!Tree.equals(treeOf(one!), treeOf(other!))) expect.fail(`${key} of ${String(argument)}`)
      }
    }
    expect(entries.length).toBeGreaterThan(20)
  }).pipe(Effect.provide([Version.layer, Libraries.layer])),
)
