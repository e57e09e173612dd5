import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { beforeAll, expect, it } from "vitest"
import { ByteChannel, Code, Codec, Machine, Matrix, RawFile, Text, Tree, Typed } from "../../src/index.js"
import { run } from "../support/host.js"

let foreign: Tree.Pair
beforeAll(async () => {
  // The query makes the loader evaluate the module again, as a second copy of the package would be.
  const copy = "../../src/tree/pair.js?copy"
  const { join } = await import(copy)
  foreign = join(join(null, null), null)
})

const nowhere = ByteChannel.makeSink("nowhere", () => Effect.void)

it.each<[string, () => unknown]>([
  ["Tree.join", () => Tree.join(foreign, null)],
  ["Tree.equals", () => Tree.equals(foreign, Tree.unit)],
  ["Tree.length", () => Tree.length(foreign)],
  ["Tree.weight", () => Tree.weight(foreign)],
  ["Tree.toNatural", () => Tree.toNatural(foreign)],
  ["Text.unstrung", () => run(Text.unstrung(foreign))],
  ["Matrix.vectorOfList", () => run(Matrix.vectorOfList(foreign, 8))],
  ["RawFile.write", () => run(RawFile.write(nowhere, foreign))],
  ["Machine.apply, as the program", () => run(Machine.apply(foreign, null))],
  ["Machine.apply, as the argument", () => run(Machine.apply(Code.identity, foreign))],
  ["a codec", () => Schema.decodeSync(Codec.natural)(foreign)],
  ["Typed.make", () => run(Typed.make(Code.identity, { input: Codec.tree, output: Codec.tree })(foreign))],
])("%s says that a tree is from another copy of the package", (_, use) => {
  expect(use).toThrow("made by another copy of avram-effect")
})

it("does not blame another copy for a value that is no tree at all", () => {
  for (const value of [undefined, "text", { head: null, tail: null }])
    expect(() => Tree.join(value as Tree.Tree, null)).toThrow(`but got a value of type ${typeof value}`)
})
