import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Tree from "../../src/tree/Tree.js"
import { listOfValue, valueOfList } from "../../src/data/Value.js"
import type * as Errors from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import { type ErrorOf, type NeedsOf, seeded, string } from "../support/trees.js"

const run = Effect.runSync
const errorOf = <E>(effect: Effect.Effect<unknown, E>) => run(Effect.flip(effect))

describe("Value", () => {
  it.prop(
    "is a string of its bytes, both ways",
    [fc.uint8Array({ minLength: 1 })],
    ([bytes]) => {
      expect(Tree.equals(run(listOfValue(bytes)), string(bytes))).toBe(true)
      expect(run(valueOfList(string(bytes)))).toEqual(bytes)
    },
    seeded,
  )

  it.prop(
    "keeps any double",
    [fc.double()],
    ([double]) => {
      const bytes = run(Effect.flatMap(listOfValue(Float64Array.of(double)), valueOfList))
      expect(new Float64Array(bytes.buffer)[0]).toBe(double)
    },
    seeded,
  )

  it("takes the first part of a view that begins anywhere", () => {
    const view = new DataView(Uint8Array.of(1, 2, 3, 4, 5).buffer, 1, 3)
    expect([...run(Effect.flatMap(listOfValue(view, 2), valueOfList))]).toEqual([2, 3])
  })

  it("shares no memory with the caller", () => {
    const contents = Uint8Array.of(1, 2)
    const list = run(listOfValue(contents))
    contents.fill(0)
    run(valueOfList(list)).fill(0)
    expect([...run(valueOfList(list))]).toEqual([1, 2])
  })

  it("is missing if nil, and invalid if not characters", () => {
    expect(errorOf(valueOfList(null))).toMatchObject({ _tag: "MissingValue", message: "missing value" })
    expect(errorOf(valueOfList(Tree.unit))).toMatchObject({
      _tag: "InvalidValue",
      message: "invalid value",
      index: 0,
    })
  })

  it.each([0, -1, 1.5, 5, Number.NaN])("refuses a size of %d for four bytes", (size) => {
    expect(errorOf(listOfValue(new Uint8Array(4), size))).toMatchObject({
      _tag: "InvalidSize",
      size,
      available: 4,
    })
  })

  it("overflows a small limit", () => {
    const limited = Effect.provide(Limits.layer({ memory: 100 }))
    expect(errorOf(limited(listOfValue(new Uint8Array(200))))._tag).toBe("MemoryOverflow")
    expect(errorOf(limited(valueOfList(string(new Uint8Array(200)))))._tag).toBe("MemoryOverflow")
  })

  it("has exact error types, and needs nothing", () => {
    expectTypeOf<ErrorOf<typeof valueOfList>>().toEqualTypeOf<
      Errors.MissingValue | Errors.InvalidValue | Errors.MemoryOverflow
    >()
    expectTypeOf<ErrorOf<typeof listOfValue>>().toEqualTypeOf<Errors.InvalidSize | Errors.MemoryOverflow>()
    expectTypeOf<NeedsOf<typeof valueOfList | typeof listOfValue>>().toBeNever()
  })
})
