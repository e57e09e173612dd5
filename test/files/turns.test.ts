// Inputs that are large in an unusual way also take turns. The table in `test/rule/` has the usual ways.
import { afterAll, beforeAll, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as FileName from "../../src/files/FileName.js"
import * as FormattedInput from "../../src/files/FormattedInput.js"
import * as FormattedOutput from "../../src/files/FormattedOutput.js"
import * as Parameters from "../../src/files/Parameters.js"
import * as RawStream from "../../src/files/RawStream.js"
import * as Interaction from "../../src/interaction/Interaction.js"
import type * as Testing from "../../src/testing/Testing.js"
import { join, unit } from "../../src/tree/Tree.js"
import { EOF, replies, type Turn } from "../interaction/interactors.js"
import { observe } from "../support/host.js"
import { repeated, strings } from "../support/trees.js"
import { endEverySlice, turnsDuring } from "../support/turns.js"

let restoreScheduler = () => {}
beforeAll(() => void (restoreScheduler = endEverySlice()))
afterAll(() => restoreScheduler())

const many = <A>(item: A, length = 100): Array<A> => Array.from({ length }, () => item)
const long = (text: string) => text.repeat(400_000 / text.length)
const parsing = (text: string, encoding?: BufferEncoding) => FormattedInput.parse(Buffer.from(text, encoding))

/** One turn with a command that prints this output. */
const talking = (turn: Turn, output = "") =>
  Effect.provide(
    replies(turn),
    Interaction.layer(() =>
      Effect.succeed({ read: ByteChannel.fromBytes(output).read, write: () => Effect.void }),
    ),
  )

it.each<[string, () => Effect.Effect<unknown, unknown, Testing.Services>]>([
  ["a file of UTF-16", () => parsing(`\ufeff${long("a b\n")}`, "utf16le")],
  ["a file of comments", () => parsing(long("# a\n"))],
  ["a file of blanks", () => parsing(long(" "))],
  ["a source of empty chunks", () => ByteChannel.readAll(ByteChannel.fromChunks(many("")))],
  [
    "a chunk of many trees",
    () => Stream.runDrain(RawStream.fromSource(ByteChannel.fromBytes("d".repeat(100)))),
  ],
  ["a path of slashes", () => FileName.pathRepresentation(long("/"))],
  ["a path of many names", () => FileName.pathName(repeated(strings("a")!.head, 2000))],
  ["a path with a long name", () => Effect.flip(FileName.pathName(strings(long("a"))))],
  ["many options", () => Parameters.argument(Parameters.parse(many("-a")))],
  ["many values", () => Parameters.argument(Parameters.parse([`--a=${many("b", 1000).join()}`]))],
  ["many files, each alone", () => Parameters.argumentPerFile(Parameters.parse(many("a.txt", 5000)))],
  ["many files to write", () => FormattedOutput.outputAsDirected(repeated(join(unit, unit), 100))],
  [
    "a long answer to a question",
    () => {
      const files = join(join(join(unit, strings("old")), unit), null)
      return FormattedOutput.outputAsDirected(files, { askToOverwrite: true })
    },
  ],
  ["many empty commands", () => talking([many(""), EOF])],
  ["a long line to a command", () => talking([["cat", long("a")], []])],
  ["a long reply from a command", () => talking([["cat"], EOF], long("a"))],
])("%s lets the event loop turn", async (_, operation) => {
  const host = { files: { old: "" }, stdin: many("n") }
  expect((await observe(turnsDuring(operation()), host)).result).toBeGreaterThanOrEqual(3)
})
