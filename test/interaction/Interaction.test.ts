import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Tree from "../../src/tree/Tree.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as Code from "../../src/code/Code.js"
import { converse } from "../../src/machine/dialogue/interact.js"
import * as Interaction from "../../src/interaction/Interaction.js"
import * as Machine from "../../src/machine/Machine.js"
import type {
  CantRead,
  InteractionError,
  MemoryOverflow,
  UncaughtException,
} from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import { Stdio } from "../../src/services/Stdio.js"
import type { Version } from "../../src/services/Version.js"
import * as Testing from "../../src/testing/Testing.js"
import { EOF, interactor, readable, replies, request, strings } from "./interactors.js"

const scripts = Interaction.layerScripted({
  ask: [{ print: "name? " }, { expect: "ada\n" }, { print: "hello\n" }],
  a: [{ print: "a" }],
})
const host = (options?: Testing.Options) => Layer.merge(Testing.layer(options), scripts)
const linesOf = <R>(effect: Effect.Effect<unknown, InteractionError, R>) =>
  Effect.map(Effect.flip(effect), (error) => error.lines)
const printed = Effect.map(
  Effect.flatMap(Testing.Testing, (testing) => testing.stdout),
  (bytes) => Buffer.from(bytes).toString("latin1"),
)

/** Every command prints these chunks, and then ends. */
const printing = (chunks: ReadonlyArray<string>) =>
  Interaction.layer(() =>
    Effect.sync(() => ({ read: ByteChannel.fromChunks(chunks).read, write: () => Effect.void })),
  )

describe("the interact combinator", () => {
  it.effect("is jailed by default, and by layerJailed, even if it would start nothing", () =>
    Effect.gen(function* () {
      const attempt = Effect.flip(Machine.apply(Code.interact(Code.constant(null)), null))
      const refusal = { _tag: "UncaughtException", lines: ["interaction disabled"] }
      expect(yield* attempt).toMatchObject(refusal)
      expect(
        yield* attempt.pipe(Effect.provide(Interaction.layerJailed), Effect.provide(scripts)),
      ).toMatchObject(refusal)
    }).pipe(Effect.provide(Testing.layer())),
  )

  it.effect("uses a service that is provided directly, and only where it is provided", () =>
    Effect.gen(function* () {
      const spawn = () => Effect.succeed({ read: ByteChannel.fromBytes("hi").read, write: () => Effect.void })
      const applying = Machine.apply(Code.interact(interactor([["greet"], EOF])), null)
      const transcript = yield* Effect.provideService(applying, Interaction.Interaction, {
        jailed: false,
        spawn,
      })
      expect(Tree.toArray(transcript).map(readable)).toEqual([["greet"], ["hi"]])
      expect((yield* Effect.flip(applying)).message).toBe("interaction disabled")
    }).pipe(Effect.provide(Testing.layer())),
  )

  it.effect("gives what was sent and what came back, alternately", () =>
    Effect.gen(function* () {
      const program = Code.interact(interactor([["ask"], ["? "]], [["ada", ""], []], [[], EOF]))
      expect(Tree.toArray(yield* Machine.apply(program, null)).map(readable)).toEqual([
        ["ask"],
        ["name? "],
        ["ada", ""],
        97,
        [],
        ["da", "hello"],
      ])
    }).pipe(Effect.provide(host())),
  )

  it.effect("raises failures, its own and its operand's, where a handler sees them", () =>
    Effect.gen(function* () {
      const linesFrom = (operand: Code.Code) =>
        Effect.flip(Machine.apply(Code.guard(Code.interact(operand), Code.reverse), null))
      expect(yield* linesFrom(interactor([["nosuch"], EOF]))).toMatchObject({
        lines: ["nosuch: command not found", "failed interaction (code 1)"],
      })
      expect(yield* linesFrom(Code.left)).toMatchObject({ lines: ["invalid deconstruction"], level: 1 })
    }).pipe(Effect.provide(host())),
  )
})

describe("the protocol", () => {
  it.effect("marks the end with character 255, gives nil from then on, and starts the next command", () =>
    Effect.gen(function* () {
      expect(yield* replies([["a"], []], [[], []], [[], []], [["a"], EOF])).toEqual([97, 255, [], ["a"]])
    }).pipe(Effect.provide(scripts)),
  )

  it.effect("skips empty commands, and waits for nothing without a child or for an empty prompt", () =>
    Effect.gen(function* () {
      expect(yield* replies([[], ["x"]], [["", "", "ask"], [""]], [[], ["?"]])).toEqual([[], [], ["name?"]])
    }).pipe(Effect.provide(scripts)),
  )

  it.effect.each([
    ["a\r\n\r\nb\r\rc\r\r\r\n\r\n", ["a", "", "b\rc", ""]],
    ["\r\na\0\r", ["", "a\0"]],
    ["\r", []],
  ] as const)("splits output into lines as the C avram does (%#)", ([output, lines]) =>
    Effect.gen(function* () {
      expect(yield* Effect.provide(replies([["x"], EOF]), printing(output.split("")))).toEqual([lines])
    }),
  )

  it("stops at the first occurrence of the prompt, however the output is cut", () => {
    const text = fc.string({ unit: fc.constantFrom("a", "b"), minLength: 1, maxLength: 6 })
    fc.assert(
      fc.property(fc.array(text, { minLength: 1 }), text, (chunks, prompt) => {
        const output = chunks.join("")
        const end = output.includes(prompt) ? output.indexOf(prompt) + prompt.length : output.length
        expect(
          Effect.runSync(Effect.provide(replies([["x"], [prompt]], [[], EOF]), printing(chunks))),
        ).toEqual([[output.slice(0, end)], end < output.length ? [output.slice(end)] : []])
      }),
      { seed: 1, numRuns: 150 },
    )
  })

  const noText = Tree.join(Tree.join(Tree.unit, null), null)
  it.effect.each([
    ["invalid interaction", null],
    ["invalid prompt", request([["a\0"], EOF])],
    ["invalid prompt", request([["a"], ["\0"]])],
    ["invalid prompt", Tree.join(noText, null)],
    ["invalid prompt", Tree.join(strings(["a"]), noText)],
    ["misformatted interaction", Tree.join(Tree.join(strings(["a"])!.head, noText), null)],
  ] as const)("refuses a bad turn (%#)", ([message, turn]) =>
    Effect.gen(function* () {
      expect(yield* linesOf(converse(() => Effect.succeed(Tree.join(null, turn))))).toEqual([message])
    }).pipe(Effect.provide(scripts)),
  )

  it.effect("counts the lines that were sent, which the transcript keeps, against the memory limit", () =>
    Effect.gen(function* () {
      const sending = (length: number) =>
        replies([["cat"], [""]], ...Array.from({ length }, () => [["a".repeat(50)], [""]] as const))
      expect(yield* sending(2)).toHaveLength(3)
      expect(yield* linesOf(sending(5))).toEqual(["memory overflow"])
    }).pipe(Effect.provide([Limits.layer({ memory: 10_000 }), printing([])])),
  )

  it.effect.each([[EOF], [["y"]], [[]]])("stops an endless dialogue at the memory limit (%#)", ([prompts]) =>
    Effect.gen(function* () {
      const forever = converse(() => Effect.succeed(Tree.join(null, request([["yes"], prompts!]))))
      expect(yield* linesOf(forever)).toEqual(["memory overflow"])
    }).pipe(
      Effect.provide([
        Limits.layer({ memory: 10_000 }),
        Interaction.layer(() =>
          Effect.succeed({ read: Effect.succeed(Option.some(Uint8Array.of(121))), write: () => Effect.void }),
        ),
      ]),
    ),
  )
})

describe("layerScripted", () => {
  it.effect("says where a program departs from the script", () =>
    Effect.gen(function* () {
      expect(yield* linesOf(replies([["ask", "bob"], EOF]))).toContain('ask: expected "ada\\n" and got "bob"')
      expect(yield* linesOf(replies([["ask"], EOF]))).toContain("ask: each side is waiting for the other")
      expect(yield* linesOf(replies([["toString"], EOF]))).toContain("toString: command not found")
    }).pipe(Effect.provide(scripts)),
  )
})

it.effect("withTrace prints what the C avram does under --trace", () =>
  Effect.gen(function* () {
    yield* Interaction.withTrace(replies([["", "a"], EOF], [["a", "x", ""], []], [[], ["\r"]], [[], [""]]))
    expect((yield* printed).split("\n")).toEqual(
      `not opening empty command|opening a|waiting for EOF |-> a 97|closing a|received EOF|opening a|<- x 120|<-   10|-> x 120|waiting for 13 |->   13|matched|waiting for nothing|matched|closing a|`.split(
        "|",
      ),
    )
  }).pipe(Effect.provide(host())),
)

describe("run", () => {
  const options = { writeFiles: () => Effect.void }

  it.effect("hands over files, and applies the program to the same pair", () =>
    Effect.gen(function* () {
      // The first state is nil, and the reply is given as the files.
      const program = Code.conditional(
        Code.identity,
        Code.conditional(Code.left, Code.constant(null), Code.couple(Code.right, Code.constant(null))),
        Code.constant(Tree.join(null, request([["a"], EOF]))),
      )
      const written: Array<Tree.Tree> = []
      yield* Interaction.run(program, { writeFiles: (files) => Effect.sync(() => written.push(files)) })
      expect(written.map(readable)).toEqual([["a"]])
      expect(yield* printed).toBe("")
    }).pipe(Effect.provide(host())),
  )

  it.effect("when stepping, shows the dialogue and takes one byte of input a turn", () =>
    Effect.gen(function* () {
      yield* Interaction.run(interactor([["ask"], ["? "]], [["ada", ""], EOF]), { ...options, step: true })
      expect(yield* printed).toBe("ask\nname? ada\r\nhello\r\n")
      expect(Buffer.from(yield* ByteChannel.readAll((yield* Stdio).stdin)).toString()).toBe("rest")
    }).pipe(Effect.provide(host({ stdin: "\n\nrest" }))),
  )

  it.effect("fails with the C avram's messages", () =>
    Effect.gen(function* () {
      const errorOf = (program: Tree.Tree) => Effect.flip(Interaction.run(program, options))
      const failingLater = Code.conditional(
        Code.identity,
        Code.compose(Code.left, Code.left),
        Code.constant(Tree.unit),
      )
      expect((yield* errorOf(null)).message).toBe("invalid interaction")
      expect((yield* Effect.provide(errorOf(Code.left), Interaction.layerJailed)).message).toBe(
        "interaction disabled",
      )
      expect((yield* errorOf(Code.left))._tag).toBe("UncaughtException")
      expect(yield* errorOf(failingLater)).toMatchObject({
        message: "failed interaction (code 0)",
        cause: { lines: ["invalid deconstruction"] },
      })
      expect((yield* errorOf(interactor([["nosuch"], EOF]))).message).toContain("nosuch: command not found")
    }).pipe(Effect.provide(host())),
  )

  it("has an exact type", () => {
    expectTypeOf(Interaction.run(null, options)).toEqualTypeOf<
      Effect.Effect<void, InteractionError | UncaughtException | MemoryOverflow | CantRead, Stdio | Version>
    >()
  })
})
