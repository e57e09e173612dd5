import type { FileSystem } from "@effect/platform/FileSystem"
import { expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Code from "../../src/code/Code.js"
import * as Codec from "../../src/data/Codec.js"
import * as Ursala from "../../src/ursala/Ursala.js"
import * as Typed from "../../src/machine/Typed.js"
import type * as Errors from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import { fromIterable, join, type Tree, unit } from "../../src/tree/Tree.js"
import { observe } from "../support/host.js"
import { doubled, type ErrorOf, type NeedsOf, notation, raw, string } from "../support/trees.js"

const entries = (values: Record<string, Tree>): Tree =>
  fromIterable(Object.entries(values).map(([name, value]) => join(string(name), value)))

/** The pointer along a path of heads and tails. */
const at = (path: string): Tree =>
  Array.from(path).reduceRight<Tree>(
    (rest, side) => (side === "h" ? join(rest, null) : join(null, rest)),
    unit,
  )

const archive = (steps: ReadonlyArray<readonly [pointer: Tree, subtree: Tree]>, contents: Tree): Tree =>
  steps.reduceRight((rest, [pointer, subtree]) => join(join(pointer, subtree), rest), join(null, contents))

const withFile = async <A, E>(contents: Tree | string, effect: Parameters<typeof observe<A, E>>[0]) => {
  const text = typeof contents === "string" ? contents : `#\n# a library\n${raw(contents)}`
  return (await observe(effect, { files: { "a.avm": text } })).result
}

const library = Ursala.library("a.avm")
const shown = Effect.map(library, (map) => Array.from(map, ([name, value]) => `${name} ${notation(value)}`))

const { compose, couple, left, reverse, right } = Code
const swap = couple(right, left)
const values = { swap, reverse, "same swap": swap, é: null }
const expected = Object.entries(values).map(([name, value]) => `${name} ${notation(value)}`)

it("reads a plain library", async () => {
  expect(await withFile(entries(values), shown)).toEqual(expected)
  expect(await withFile(null, shown)).toEqual([])
})

it("puts an archive's subtree at each of its pointer's leaves", async () => {
  const firstAndThird = join(null, join(at("t"), at("tht")))
  const trimmed = entries({ ...values, swap: null, "same swap": null })
  expect(await withFile(archive([[firstAndThird, swap]], trimmed), shown)).toEqual(expected)
})

it("lets one step of an archive mend a later one, and grows what was cut short", async () => {
  const steps = [
    [at("hth"), reverse],
    [at("tht"), join(null, swap)],
  ] as const
  expect(await withFile(archive(steps, entries({ f: null })), shown)).toEqual([
    `f ${notation(join(reverse, swap))}`,
  ])
  expect(await withFile(archive([[at("thh"), string("g")]], null), shown)).toEqual(["g nil"])
})

it("gives functions that Typed can call", async () => {
  const numerator = Effect.flatMap(library, (map) =>
    Typed.make(map.get("numerator")!, { input: Codec.list(Codec.rational), output: Codec.bigInteger })([
      { numerator: -1n, denominator: 6n },
    ]),
  )
  expect(await withFile(archive([], entries({ numerator: compose(left, left) })), numerator)).toBe(-1n)
})

it.each<[string, Tree | string]>([
  ["text", "Dear reader,\n"],
  ["an empty file", ""],
  ["a program", swap],
  ["a name that is no string", fromIterable([join(swap, null)])],
  ["a name that is not UTF-8", fromIterable([join(string(Uint8Array.of(0xe9)), null)])],
  ["an archive of something else", archive([], swap)],
  ["an archive with no pointer", archive([[null, swap]], entries(values))],
])("refuses %s", async (_, contents) => {
  expect(await withFile(contents, Effect.flip(library))).toMatchObject({
    _tag: "InvalidLibrary",
    filename: "a.avm",
  })
})

it("stops at an archive whose pointers take more than the memory limit", async () => {
  // The first step puts a subtree at each of the many leaves of the second step's pointer.
  const steps = [
    [join(join(doubled(10), null), null), doubled(10)],
    [null, null],
  ] as const
  const refusal = Effect.flip(Effect.provide(library, Limits.layer({ memory: 2 ** 22 })))
  expect(await withFile(archive(steps, null), refusal)).toMatchObject({ _tag: "MemoryOverflow" })
})

it("has exact types", async () => {
  expect(await withFile("", Effect.flip(Ursala.library("b.avm")))).toMatchObject({
    _tag: "CantRead",
    reason: "ENOENT",
  })
  expectTypeOf<ErrorOf<typeof Ursala.library>>().toEqualTypeOf<
    Errors.CantRead | Errors.InvalidLibrary | Errors.MemoryOverflow
  >()
  expectTypeOf<NeedsOf<typeof Ursala.library>>().toEqualTypeOf<FileSystem>()
})
