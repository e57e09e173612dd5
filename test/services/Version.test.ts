import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as ManagedRuntime from "effect/ManagedRuntime"
import type * as Errors from "../../src/errors/Errors.js"
import * as Version from "../../src/services/Version.js"
import type { ErrorOf } from "../support/trees.js"

const run = <A, E>(effect: Effect.Effect<A, E, Version.Version>) =>
  Effect.runSync(Effect.provide(effect, Version.layer))
const errorOf = <E>(...steps: Array<Effect.Effect<unknown, E, Version.Version>>) =>
  run(Effect.flip(Effect.all(steps)))

describe("Version", () => {
  it("is the current one unless another is set", () => {
    expect(run(Version.version)).toBe("0.13.0")
  })

  it.each(Version.known)("can be set to %s", (number) => {
    expect(run(Effect.zipRight(Version.setVersion(number), Version.version))).toBe(number)
  })

  it("cannot be set twice, even to the same number", () => {
    expect(errorOf(Version.setVersion("0.1.0"), Version.setVersion("0.1.0"))).toMatchObject({
      _tag: "MultipleVersionSpecifications",
      message: "multiple version specifications",
    })
  })

  it("cannot be set once version or priorToVersion has read it", () => {
    expect(errorOf(Version.version, Version.setVersion("0.1.0"))._tag).toBe("VersionAlreadyRead")
    expect(errorOf(Version.priorToVersion("0.1.0"), Version.setVersion("0.1.0"))._tag).toBe(
      "VersionAlreadyRead",
    )
  })

  it.each(["7.7", "", "0.13", "0.14.0"])("refuses the unknown number '%s'", (number) => {
    const unknown = { _tag: "UnknownVersion", message: `can't emulate version ${number}` }
    expect(errorOf(Version.setVersion(number))).toMatchObject(unknown)
    expect(errorOf(Version.priorToVersion(number))).toMatchObject(unknown)
    expect(errorOf(Effect.provide(Effect.void, Version.layerEmulating(number)))).toMatchObject(unknown)
  })

  it("can still be set after an unknown number", () => {
    const retry = Effect.orElse(Version.setVersion("7.7"), () => Version.setVersion("0.2.0"))
    expect(run(Effect.zipRight(retry, Version.version))).toBe("0.2.0")
  })

  it("orders versions by release, not as strings", () => {
    const prior = Effect.forEach(["0.0.0", "0.9.1", "0.10.0", "0.13.0"], Version.priorToVersion)
    expect(run(Effect.zipRight(Version.setVersion("0.9.1"), prior))).toEqual([false, false, true, true])
    expect(run(prior)).toEqual([false, false, false, false])
  })

  it("counts layerEmulating as having set it", () => {
    const again = Effect.provide(Version.setVersion("0.2.0"), Version.layerEmulating("0.1.0"))
    expect(errorOf(again)).toMatchObject({ _tag: "MultipleVersionSpecifications", emulated: "0.1.0" })
  })

  it("is separate in two runtimes", () => {
    const [first, second] = [ManagedRuntime.make(Version.layer), ManagedRuntime.make(Version.layer)]
    first.runSync(Version.setVersion("0.0.0"))
    expect([first.runSync(Version.version), second.runSync(Version.version)]).toEqual(["0.0.0", "0.13.0"])
  })

  it("has exact error types", () => {
    expectTypeOf<ErrorOf<typeof Version.setVersion>>().toEqualTypeOf<
      Errors.MultipleVersionSpecifications | Errors.VersionAlreadyRead | Errors.UnknownVersion
    >()
    expectTypeOf<ErrorOf<typeof Version.priorToVersion>>().toEqualTypeOf<Errors.UnknownVersion>()
    expectTypeOf(Version.version).toEqualTypeOf<Effect.Effect<string, never, Version.Version>>()
  })
})
