import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Schema from "effect/Schema"
import * as Errors from "../../src/errors/Errors.js"
import { layerNamed, setProgramName } from "../../src/services/ProgramName.js"
import * as Reporter from "../../src/services/Reporter.js"
import * as Testing from "../../src/testing/Testing.js"
import type { ErrorOf } from "../support/trees.js"

/** The exit status and standard error of a program. */
const ending = (program: Effect.Effect<unknown, unknown, Testing.Services>, options?: Testing.Options) =>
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

  it("reports a defect with its stack and its cause", async () => {
    const [status, stderr] = await ending(Effect.die(new RangeError("oops", { cause: new Error("deeper") })))
    expect(status).toBe(1)
    expect(stderr).toMatch(/^avram: RangeError: oops\n +at .*Reporter\.test\.ts.*Error: deeper/s)
  })

  it("reports a finalizer's defect as well as the error", async () => {
    const [, stderr] = await ending(Effect.ensuring(Reporter.error("first"), Effect.die(new Error("second"))))
    expect(stderr).toMatch(/^avram: first\navram: Error: second\n/)
  })

  class Refused extends Data.TaggedError("Refused")<{ readonly [field: string]: unknown }> {}
  class Late extends Schema.TaggedError<Late>()("Late", { days: Schema.Number }) {}

  it.each<[string, unknown]>([
    ['Refused { user: "ada", tries: 3, tags: ["a"] }', new Refused({ user: "ada", tries: 3n, tags: ["a"] })],
    ["Refused { cause: no route }", new Refused({ cause: new Error("no route") })],
    ["Refused", new Refused({})],
    ["in its own words", new Refused({ message: "in its own words" })],
    ["Late { days: 2 }", new Late({ days: 2 })],
    ["Plain { at: 1 }", { _tag: "Plain", at: 1 }],
    ["a string", "a string"],
  ])("shows an application's own error as %s", async (shown, error) => {
    expect(await ending(Effect.fail(error))).toEqual([1, `avram: ${shown}\n`])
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

it("sends messages to Effect's logger under layerLogger, and none to standard error", async () => {
  const logged: Array<unknown> = []
  const logger = Logger.make(({ logLevel, message, annotations }) => {
    logged.push([logLevel.label, message, Object.fromEntries(annotations)])
  })
  const exception = new Errors.UncaughtException({ lines: ["bad", "luck"], exception: null, level: 1 })
  const stderr = await Effect.all([Reporter.warning("careful"), Reporter.report(exception)]).pipe(
    Effect.annotateLogs("request", 7),
    Effect.zipRight(Testing.stderr),
    Effect.provide(
      Layer.mergeAll(Testing.layer(), Reporter.layerLogger, Logger.replace(Logger.defaultLogger, logger)),
    ),
    Effect.runPromise,
  )
  expect(stderr).toBe("")
  expect(logged).toEqual([
    ["WARN", ["careful"], { request: 7 }],
    ["ERROR", ["bad\nluck"], { request: 7 }],
  ])
})
