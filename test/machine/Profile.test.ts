import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Code from "../../src/code/Code.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Profile from "../../src/machine/Profile.js"
import * as Version from "../../src/services/Version.js"
import { repeated } from "../support/trees.js"

const { compose, couple, identity, left, profile } = Code
const withVersion = Effect.provide(Version.layer)
const entry = (name: string, invocations: number, reductions: number) => ({
  name: Option.some(name),
  invocations,
  reductions,
})

it.live("counts exactly under the innermost name, however hot the loop", () =>
  Effect.gen(function* () {
    const body = profile(couple(identity, profile(compose(identity, identity), "inner")), "outer")
    const { entries } = yield* Profile.gather(Machine.apply(Code.map(body), repeated(null, 12_000)))
    expect(entries).toEqual([
      entry("outer", 12_000, 36_000),
      entry("inner", 12_000, 36_000),
      entry("", 1, 12_001),
    ])
  }).pipe(withVersion),
)

it.effect("keeps what was counted before a failure, across applications", () =>
  Effect.gen(function* () {
    const application = Machine.apply(profile(left, "f"), null)
    const { exit, entries } = yield* Profile.gather(Effect.orElse(application, () => application))
    expect(Exit.isFailure(exit)).toBe(true)
    expect(entries).toEqual([entry("f", 2, 2), entry("", 2, 2)])
  }).pipe(withVersion),
)

it.effect("has no entries for a program without profiles", () =>
  Effect.map(Profile.gather(Machine.apply(identity, null)), ({ entries }) =>
    expect(entries).toEqual([]),
  ).pipe(withVersion),
)

it("lays entries out as the C avram does", () => {
  expect(Profile.format([entry("f", 2, 3), entry("", 1, 1)])).toBe(
    [
      "",
      " invocations    reductions       average    percentage",
      "",
      "           2             3           1.5        75.000  f",
      "           1             1           1.0        25.000  ",
      "",
      "4 reductions in total",
      "",
      "",
    ].join("\n"),
  )
})
