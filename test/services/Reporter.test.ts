import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Errors from "../../src/services/Errors.js"
import { layerNamed, setProgramName } from "../../src/services/ProgramName.js"
import * as Reporter from "../../src/services/Reporter.js"
import * as Testing from "../../src/testing/Testing.js"
import type { ErrorOf } from "../support/trees.js"

/** The exit status and standard error of a program. */
const ending = (
  program: Effect.Effect<unknown, Errors.Reportable, Testing.Services>,
  options?: Testing.Options,
) =>
  Effect.runPromise(
    Effect.provide(Effect.all([Reporter.run(program), Testing.stderr]), Testing.layer(options)),
  )

describe("messages after which the program goes on", () => {
  it.each([
    ["café", Reporter.warning("café")],
    ["can't read a; No such file or directory", Reporter.nonFatalIoError("can't read", "a", "ENOENT")],
    ["can't write a; No space left on device", Reporter.nonFatalIoError("can't write", "a", 28)],
    ["can't read a", Reporter.nonFatalIoError("can't read", "a", 0)],
    ["can't read a", Reporter.nonFatalIoError("can't read", "a")],
    ["3 unreclaimed lists", Reporter.reclamationFailure("lists", 3)],
  ])("%s", async (message, effect) => {
    expect(await ending(Effect.zipRight(effect, Reporter.warning("next")))).toEqual([
      0,
      `avram: ${message}\navram: next\n`,
    ])
  })

  it("begin with the program's name at the time", async () => {
    const program = Effect.all([Reporter.warning("a"), setProgramName("fun"), Reporter.warning("b")])
    expect(await ending(program)).toEqual([0, "avram: a\nfun: b\n"])
  })

  it("begin with the name of a layer that replaces the host's", async () => {
    const renamed = Effect.provide(Reporter.warning("a"), layerNamed("fun"))
    expect(await ending(Effect.zipRight(renamed, Reporter.warning("b")))).toEqual([0, "fun: a\navram: b\n"])
  })

  it("are dropped if standard error fails", async () => {
    const failures = [{ kind: "NoSpace", path: "standard error" }] as const
    expect(await ending(Reporter.warning("lost"), { failures })).toEqual([0, ""])
  })
})

describe("messages that end the program", () => {
  const cases: Array<[string, Effect.Effect<never, Errors.Reportable>]> = [
    ["no good", Reporter.error("no good")],
    ["can't open a; Permission denied", Reporter.fatalIoError("can't open", "a", "EACCES")],
    ["virtual machine internal error (code 42)", Reporter.internalError(42)],
    ["memory overflow", new Errors.MemoryOverflow({ limit: "memory" })],
    ["can't close a; Input/output error", new Errors.CantClose({ filename: "a", reason: "EIO" })],
    ["can't write to pipe; Broken pipe", new Errors.CantWrite({ filename: "pipe", reason: "EPIPE" })],
    [
      "invalid raw file format in a; there are no data",
      new Errors.InvalidRawFileFormat({ filename: "a", offset: 0, detail: "there are no data" }),
    ],
  ]

  it.each(cases)("%s", async (message, effect) => {
    expect(await ending(Effect.zipRight(effect, Reporter.warning("next")))).toEqual([
      1,
      `avram: ${message}\n`,
    ])
  })

  it.each(cases)("prints nothing for a recovered '%s'", async (_, effect) => {
    expect(await ending(Effect.ignore(effect))).toEqual([0, ""])
  })

  it("gives an exception of virtual code without the program's name", async () => {
    const exception = new Errors.UncaughtException({ lines: ["one", "two"], exception: null, level: 1 })
    expect(await ending(exception)).toEqual([1, "one\ntwo\n"])
    expect(Errors.lines(exception)).toEqual(["one", "two"])
  })

  it("says nothing of a closed standard output", async () => {
    expect(await ending(new Errors.CantWrite({ filename: "standard output", reason: "EPIPE" }))).toEqual([
      141,
      "",
    ])
  })

  it("reports a defect without a stack trace", async () => {
    expect(await ending(Effect.die(new RangeError("oops")))).toEqual([
      1,
      "avram: virtual machine internal error; RangeError: oops\n",
    ])
  })

  it("lets interruption through", async () => {
    const exit = await Effect.runPromiseExit(Effect.provide(Reporter.run(Effect.interrupt), Testing.layer()))
    expect(Exit.isInterrupted(exit)).toBe(true)
  })
})

it("has strerror's texts, and passes on what it does not know", () => {
  expect(
    ["EISDIR", 2, 9999, "the tape snapped", "constructor"].map((reason) => Reporter.strerror(reason)),
  ).toEqual([
    "Is a directory",
    "No such file or directory",
    "Unknown error 9999",
    "the tape snapped",
    "constructor",
  ])
})

it("has exact error types", () => {
  expectTypeOf<ErrorOf<typeof Reporter.error>>().toEqualTypeOf<Errors.FatalError>()
  expectTypeOf<ErrorOf<typeof Reporter.fatalIoError>>().toEqualTypeOf<Errors.FatalIoError>()
  expectTypeOf<ErrorOf<typeof Reporter.internalError>>().toEqualTypeOf<Errors.InternalError>()
  expectTypeOf<ErrorOf<typeof Reporter.warning>>().toBeNever()
  expectTypeOf<ErrorOf<typeof Reporter.nonFatalIoError>>().toBeNever()
  expectTypeOf<ErrorOf<typeof Reporter.reclamationFailure>>().toBeNever()
  expectTypeOf<ErrorOf<typeof Reporter.run>>().toBeNever()
})
