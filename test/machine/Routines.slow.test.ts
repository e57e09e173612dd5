import { existsSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Code, Machine, NodeAvram, Routines, Tree } from "../../src/index.js"
import { testFolder } from "../node/childProgram.js"
import { string } from "../support/trees.js"

interface Spinning {
  readonly spin: (millis: number) => number
  readonly answerAndDie: (path: string) => string
  readonly fail: (words: string) => never
}

const module = new URL("spinning.mjs", import.meta.url)
const routines = Routines.make<Spinning>({
  name: "spinning",
  module,
  open: async () => (await import(module.href)).open(),
})

it.live("a timeout stops an endless routine, and others are answered meanwhile and afterwards", () =>
  Effect.gen(function* () {
    const endless = Effect.flip(Effect.timeout(routines.call("spin", [Infinity]), 300))
    const [stopped, answer] = yield* Effect.all([endless, routines.call("spin", [50])], { concurrency: 2 })
    expect([stopped._tag, answer, yield* routines.call("spin", [0])]).toEqual(["TimeoutException", 50, 0])
  }).pipe(Effect.provide(NodeAvram.layer)),
)

it.live("a thread that has died while idle is given no call", () =>
  Effect.gen(function* () {
    const lastWords = yield* routines.call("answerAndDie", [join(testFolder(), "ended")])
    while (!existsSync(lastWords)) yield* Effect.sleep(10)
    yield* Effect.sleep(500)
    expect(yield* routines.call("spin", [0])).toBe(0)
  }).pipe(Effect.provide(NodeAvram.layer)),
)

it.live("what a routine throws is a LibraryError, with or without Node's layer", () =>
  Effect.gen(function* () {
    const failing = Effect.flip(routines.call("fail", ["no"]))
    for (const error of [yield* failing, yield* Effect.provide(failing, NodeAvram.layer)])
      expect(error).toMatchObject({ _tag: "LibraryError", lines: ["no"] })
  }),
)

it.live("a timeout stops the sine of a huge number, and mpfr goes on working", () =>
  Effect.gen(function* () {
    const sine = (text: string) =>
      Machine.apply(
        Code.compose(
          Code.library("mpfr", "mp2str"),
          Code.compose(Code.library("mpfr", "sin"), Code.library("mpfr", "str2mp")),
        ),
        Tree.join(Tree.natural(160), string(text)),
      )
    const before = yield* sine("1")
    expect((yield* Effect.flip(Effect.timeout(sine("1e1200000"), 300)))._tag).toBe("TimeoutException")
    expect(Tree.equals(yield* sine("1"), before)).toBe(true)
  }).pipe(Effect.provide(NodeAvram.layer)),
)
