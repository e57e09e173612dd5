import type { FileSystem } from "@effect/platform/FileSystem"
import { expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Code from "../../src/code/Code.js"
import * as Errors from "../../src/errors/Errors.js"
import * as Interaction from "../../src/interaction/Interaction.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import { equals, fromIterable, join, type Tree, unit } from "../../src/tree/Tree.js"
import * as Ursala from "../../src/ursala/Ursala.js"
import { observe } from "../support/host.js"
import { type ErrorOf, raw, string, strings } from "../support/trees.js"

const { compose, conditional, constant, couple, field, identity, left, pointer, reverse, right } = Code

/**
 * A stand-in for the compiler. Its library has the entries of each library that it was given, and then the lines of the
 * source under the name `source`. A few first lines make it do something else.
 */
const standIn = (() => {
  const files = field(pointer("head", "head"))
  const contents = field(pointer("tail", "tail"))
  const source = compose(contents, compose(left, compose(reverse, files)))
  const libraries = compose(reverse, compose(right, compose(reverse, files)))
  const entries = compose(
    Code.cat,
    couple(
      compose(Code.reduce(Code.cat, null), compose(Code.map(contents), libraries)),
      couple(couple(constant(string("source")), source), constant(null)),
    ),
  )
  const output = (name: string, tree: Code.Code) =>
    couple(constant(join(unit, strings(name))), couple(constant(unit), tree))
  const raise = (message: Tree) => Code.guard(compose(left, constant(null)), constant(message))
  const special: Record<string, Code.Code> = {
    mistake: raise(strings("fun:source.fun:2:13: no such thing", "  nor this")),
    garbled: raise(fromIterable([fromIterable([string("no")])])),
    nothing: constant(null),
    talk: Code.interact(constant(join(null, join(strings("sh"), strings("$ "))))),
    hoard: compose(Code.iterate(identity, couple(identity, identity)), constant(unit)),
  }
  return Object.entries(special).reduce<Code.Code>(
    (otherwise, [word, action]) =>
      conditional(
        compose(Code.compare, couple(compose(left, source), constant(string(word)))),
        action,
        otherwise,
      ),
    couple(output("a.out", constant(null)), couple(output("source.avm", entries), constant(null))),
  )
})()

const libraryOf = (name: string) => `# ${name}\n${raw(fromIterable([join(string(name), null)]))}`

const files = {
  "u/bin/fun": `#!/bin/sh\n#\\\nexec avram "$0"\n${raw(standIn)}`,
  "u/src/std.avm": libraryOf("std"),
  "u/src/nat.avm": libraryOf("nat"),
  "u/lib/nat.avm": libraryOf("hidden"),
  "u/lib/rat.avm": libraryOf("rat"),
  "u/lib/flo.avm": libraryOf("flo"),
  "u/lib/int.avm": libraryOf("int"),
  "u/lib/int.fun": "",
}

const compiling = <A, E>(effect: Effect.Effect<A, E, Ursala.Compiler>, folder = "u") =>
  observe(Effect.provide(effect, Ursala.layerCompiler(folder)), { files })

const failureOf = async (source: string) => (await compiling(Effect.flip(Ursala.compile(source)))).result

it("gives the library's values by name, and writes nothing", async () => {
  const source = Effect.flatMap(Ursala.compile("#library+\né = 1"), Ursala.get("source"))
  const seen = await compiling(source, "u/")
  expect(equals(seen.result, strings("#library+", "é = 1"))).toBe(true)
  expect(seen).toMatchObject({ files, stdout: "", stderr: "" })
  expect(Object.keys(seen.files)).toHaveLength(Object.keys(files).length)
})

it.each([
  ["x = rat", []],
  ["#import rat\nx = flo", ["rat"]],
  ["#import\n  rat", ["rat"]],
  ["#import rat #import int\n#import rat", ["rat", "int"]],
  ["x = flo-plus+ nat-sum+ afloat-x+ constructor-x", ["flo"]],
  ["#import ../lib/nonesuch", []],
])("finds the libraries of %j", async (source, used) => {
  const { result } = await compiling(Ursala.compile(source))
  expect([...result.keys()]).toEqual(["std", "nat", ...used, "source"])
})

it("reports a mistake in the compiler's words, with its place", async () => {
  const error = await failureOf("mistake")
  expect(error).toBeInstanceOf(Errors.CompileError)
  expect(error).toMatchObject({
    message: "fun:source.fun:2:13: no such thing\n  nor this",
    line: 2,
    column: 13,
  })
  expect((await failureOf("garbled")).message).toBe("the compiler failed with no readable message")
  expect((await failureOf("nothing")).message).toMatch(/makes no library.*#library\+/)
})

it("is jailed, whatever the application allows", async () => {
  const open = { jailed: false, spawn: () => Effect.die("a program was started") }
  const talking = Effect.flip(Ursala.compile("talk")).pipe(
    Effect.provide(Ursala.layerCompiler("u")),
    Effect.provideService(Interaction.Interaction, open),
  )
  expect((await observe(talking, { files })).result.message).toBe("interaction disabled")
})

it("obeys the limits of the caller and of the layer, and goes on afterwards", async () => {
  const small = Limits.layer({ memory: 1 << 20 })
  const hoard = Effect.flip(Ursala.compile("hoard"))
  const { result } = await compiling(Effect.zip(Effect.provide(hoard, small), Ursala.compile("x")))
  expect([result[0]._tag, result[1].size]).toEqual(["MemoryOverflow", 3])
  const limited = Effect.provide(hoard, Layer.provide(Ursala.layerCompiler("u"), small))
  expect((await observe(limited, { files })).result._tag).toBe("MemoryOverflow")
})

it("works in an application that emulates the old characters", async () => {
  const compiled = Effect.provide(Ursala.compile("x"), Ursala.layerCompiler("u"))
  const { result } = await observe(Effect.provide(compiled, Version.layerEmulating("0.0.0")), { files })
  expect(equals(result.get("source")!, strings("x"))).toBe(true)
})

it("fails the layer with the path of a compiler that is missing or is none", async () => {
  const building = (folder: string) => Effect.flip(Effect.scoped(Layer.build(Ursala.layerCompiler(folder))))
  const { result } = await observe(Effect.all([building("nowhere"), building("text")]), {
    files: { "text/bin/fun": "Dear reader,\n" },
  })
  expect(result).toMatchObject([
    { _tag: "CantRead", filename: "nowhere/bin/fun", reason: "ENOENT" },
    { _tag: "InvalidLibrary", filename: "text/bin/fun" },
  ])
})

it("get tells nil from a missing name, and suggests a near one", () => {
  const values = new Map([["difference", null]])
  expect(Effect.runSync(Ursala.get(values, "difference"))).toBe(null)
  const errorFor = (name: string) => Effect.runSync(Effect.flip(Ursala.get(values, name)))
  expect(errorFor("diference").message).toBe(
    "the library has nothing named diference; did you mean difference?",
  )
  expect(errorFor("sum")).toEqual(new Errors.UnknownName({ requested: "sum" }))
})

it("has exact types", () => {
  expectTypeOf<ErrorOf<typeof Ursala.compile>>().toEqualTypeOf<Errors.CompileError | Errors.MemoryOverflow>()
  expectTypeOf(Ursala.layerCompiler("")).toEqualTypeOf<
    Layer.Layer<Ursala.Compiler, Errors.CantRead | Errors.InvalidLibrary | Errors.MemoryOverflow, FileSystem>
  >()
})
