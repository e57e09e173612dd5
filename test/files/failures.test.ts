// The forms that fail, beside those that report and go on.
import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as FormattedOutput from "../../src/files/FormattedOutput.js"
import * as RawFile from "../../src/files/RawFile.js"
import type * as Errors from "../../src/errors/Errors.js"
import * as Reporter from "../../src/services/Reporter.js"
import { Stdio } from "../../src/services/Stdio.js"
import * as Testing from "../../src/testing/Testing.js"
import { unit } from "../../src/tree/Tree.js"
import { observe } from "../support/host.js"
import { type ErrorOf, type NeedsOf, string, strings } from "../support/trees.js"

type Writing = (sink: ByteChannel.ByteSink) => Effect.Effect<unknown, Errors.Reportable, Testing.Services>

describe.each<[string, Writing, string]>([
  ["RawFile.write", (sink) => RawFile.write(sink, unit), "\\\n"],
  ["FormattedOutput.write", (sink) => FormattedOutput.write(sink, null, strings("a", "b")), "a\nb"],
  ["FormattedOutput.writeBytes", () => FormattedOutput.writeBytes(string("é")), "é"],
])("%s", (_, write, written) => {
  const writing = Effect.flatMap(Stdio, ({ stdout }) => write(stdout))
  const failures = [{ kind: "NoSpace", path: "standard output" }] as const

  it("fails with CantWrite, and reports nothing", async () => {
    expect(await observe(Effect.flip(writing), { failures })).toMatchObject({
      result: { _tag: "CantWrite", reason: "ENOSPC" },
      stderr: "",
    })
  })

  it("can be tried again", async () => {
    const retrying = Effect.retry(
      Effect.tapError(writing, () => Testing.heal),
      { times: 1 },
    )
    expect(await observe(retrying, { failures })).toMatchObject({ stdout: written, stderr: "" })
  })
})

it.each<[string, Writing]>([
  ["output", (sink) => FormattedOutput.output(sink, null, strings("a"))],
  ["sendList", (sink) => RawFile.sendList(sink, unit)],
  ["write", (sink) => FormattedOutput.write(sink, null, strings("a"))],
  ["output within a span", (sink) => Effect.withSpan(FormattedOutput.output(sink, null, strings("a")), "s")],
])("tells of a full disk once, for writeFile around %s", async (_, write) => {
  expect(
    await observe(Reporter.run(ByteChannel.writeFile("a", write)), { failures: [{ kind: "NoSpace" }] }),
  ).toMatchObject({
    result: 1,
    stderr: "avram: can't write to a; No space left on device\n",
  })
})

it("has exact types", () => {
  type Write = typeof RawFile.write<Errors.CantWrite>
  expectTypeOf<ErrorOf<Write>>().toEqualTypeOf<Errors.CantWrite | Errors.MemoryOverflow>()
  expectTypeOf<NeedsOf<Write>>().toBeNever()
  expectTypeOf<ErrorOf<typeof FormattedOutput.write<"own">>>().toEqualTypeOf<
    "own" | FormattedOutput.EncodingError
  >()
  expectTypeOf<ErrorOf<typeof FormattedOutput.writeBytes>>().toEqualTypeOf<
    Errors.CantWrite | Errors.InvalidTextFormat
  >()
})
