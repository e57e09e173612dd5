import { expect, it } from "@effect/vitest"
import { Effect, Option, type Tracer } from "effect"
import { ByteChannel, FormattedInput, FormattedOutput, RawFile, Tree, Ursala } from "../../src/index.js"
import { observe } from "../support/host.js"
import { recording } from "../support/spans.js"
import { string, strings } from "../support/trees.js"

it("gives each operation on a file a span with its name and size", async () => {
  const spans: Array<Tracer.Span> = []
  const open = ByteChannel.openSource("a")
  const operations = Effect.gen(function* () {
    yield* ByteChannel.writeFile("a", (sink) => RawFile.write(sink, null))
    yield* ByteChannel.appendFile("a", (sink) => FormattedOutput.write(sink, null, strings("abc")))
    yield* ByteChannel.readFile("a")
    yield* RawFile.receivedList(yield* open)
    yield* FormattedInput.load(ByteChannel.fromBytes("ab", "b"), "text")
    yield* FormattedInput.preambleAndContents(ByteChannel.fromBytes("abc", "c"))
    yield* Effect.ignore(Ursala.library("a"))
    yield* FormattedOutput.writeBytes(Tree.join(string("a")!.head, null))
    yield* Effect.ignore(ByteChannel.readFile("missing"))
  })
  await observe(recording(Effect.scoped(operations), spans))
  expect(
    spans.map(({ name, attributes }) => [name, attributes.get("avram.file"), attributes.get("avram.bytes")]),
  ).toEqual([
    ["ByteChannel.writeFile", "a", 2],
    ["RawFile.write", "a", 2],
    ["ByteChannel.appendFile", "a", 3],
    ["FormattedOutput.write", "a", 3],
    ["ByteChannel.readFile", "a", 5],
    ["ByteChannel.openSource", "a", undefined],
    ["RawFile.receivedList", "a", 1],
    ["FormattedInput.load", "b", 2],
    ["FormattedInput.preambleAndContents", "c", 3],
    ["Ursala.library", "a", 5],
    ["FormattedOutput.writeBytes", "standard output", 1],
    ["ByteChannel.readFile", "missing", undefined],
  ])
  expect(Option.getOrNull(spans[1]!.parent)).toBe(spans[0])
  expect(spans.at(-1)!.status).toMatchObject({ exit: { _tag: "Failure" } })
})
