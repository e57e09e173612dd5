import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as fc from "effect/FastCheck"
import * as Tree from "../../src/tree/Tree.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import { receivedList, sendList } from "../../src/files/RawFile.js"
import { toBytes, toText } from "../../src/bytes/bytes.js"
import * as Errors from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import type { Reporter } from "../../src/services/Reporter.js"
import { errorOf, observe, run } from "../support/host.js"
import { anyCuts, anyTree, cut, doubled, manualCode, raw, seeded, string } from "../support/trees.js"

const bytewise = (file: string | Uint8Array) =>
  ByteChannel.fromChunks(
    Array.from(toBytes(file), (byte) => Uint8Array.of(byte)),
    "p",
  )
const endless = (text: string) => ByteChannel.makeSource("p", Effect.succeedSome(toBytes(text.repeat(1000))))

describe("receivedList", () => {
  it.each([
    ["no last line break", manualCode],
    ["a preamble", `#one\\\ntwo\n#three\n${manualCode}\n`],
    ["blank lines and comments, as the C avram allows", "\n{gnE\n\n#late\n^^`\\\n"],
    ["CRLF", "#one\\\r\ntwo\r\n{gnE\r\n^^`\\\r\n"],
    ["blanks at the ends of lines", "{gnE \t\n^^`\\ \n"],
    ["a byte-order mark", `\ufeff#one\n${manualCode}\n`],
  ])("reads a file with %s", (_, file) => {
    expect(raw(Effect.runSync(receivedList(ByteChannel.fromBytes(file))))).toBe(`${manualCode}\n`)
    expect(raw(Effect.runSync(receivedList(bytewise(file))))).toBe(`${manualCode}\n`)
  })

  it.prop(
    "reads lists and then other bytes in turn, from any chunks",
    [anyTree, anyTree, anyCuts],
    ([first, second, sizes]) => {
      const source = ByteChannel.fromChunks(
        cut(`${raw(first)}#note\n${raw(second).trimEnd()}the rest`, sizes),
      )
      const [one, two, rest] = Effect.runSync(
        Effect.all([receivedList(source), receivedList(source), ByteChannel.readAll(source)]),
      )
      expect([Tree.equals(one, first), Tree.equals(two, second), toText(rest)]).toEqual([
        true,
        true,
        "the rest",
      ])
    },
    seeded,
  )

  it("waits for nothing after the list's last character", () => {
    const source = ByteChannel.makeSource("a pipe", Effect.never)
    expect(raw(Effect.runSync(Effect.zipRight(source.unread(toBytes("d")), receivedList(source))))).toBe(
      "d\n",
    )
  })

  it.each([
    ["", "there are no data"],
    ["#only a preamble\n", "there are no data"],
    ["sKYQ\n", "the data end too soon"],
    ["sKY~", "unexpected `~' at byte 4"],
    ["sKY QNTP\\", "unexpected blank before byte 5"],
    ["sKYé", "unexpected character code 195 at byte 4"],
    [Uint8Array.of(0xff, 0xfe, 100, 0), "it is saved as UTF-16"],
    [Uint8Array.of(115, 0, 75, 0), "unexpected null character at byte 2, as in UTF-16"],
    [Uint8Array.of(0xef, 0xbb, 100), "unexpected character code 239 at byte 1"],
  ])("refuses %j: %s", (file, detail) => {
    const expected = { _tag: "InvalidRawFileFormat", message: "invalid raw file format in p", detail }
    expect(errorOf(receivedList(ByteChannel.fromBytes(file, "p")))).toMatchObject(expected)
    expect(errorOf(receivedList(bytewise(file)))).toMatchObject(expected)
  })

  it("assumes standard input without a name", () => {
    expect(errorOf(receivedList(ByteChannel.fromBytes(""))).message).toBe(
      "invalid raw file format in standard input",
    )
  })

  it("stops an endless list or preamble at the limit", () => {
    for (const text of ["{", "#"]) {
      const reading = Effect.provide(receivedList(endless(text)), Limits.layer({ inputSize: 1e5 }))
      expect(errorOf(reading)).toMatchObject({ _tag: "MemoryOverflow", limit: "inputSize" })
    }
  })

  it("overflows if the tree would not fit", () => {
    const source = ByteChannel.fromBytes(raw(string("abc".repeat(100))))
    expect(errorOf(Effect.provide(receivedList(source), Limits.layer({ memory: 5000 })))._tag).toBe(
      "MemoryOverflow",
    )
  })

  const anyBytes = fc.array(
    fc.oneof(
      fc.integer({ min: 60, max: 123 }),
      fc.constantFrom(10, 13, 32, 35, 92, 123, 0xef, 0xbb, 0xbf),
      fc.nat(255),
    ),
  )
  it.prop(
    "gives the same tree or typed error for any bytes, however they are cut",
    [anyBytes],
    ([codes]) => {
      const outcome = (source: ByteChannel.ByteSource<never>) =>
        Effect.runSync(
          Effect.match(receivedList(source), { onSuccess: raw, onFailure: (error) => JSON.stringify(error) }),
        )
      const bytes = Uint8Array.from(codes)
      expect(outcome(bytewise(bytes))).toBe(outcome(ByteChannel.fromBytes(bytes, "p")))
    },
    { fastCheck: { seed: 1, numRuns: 1000 } },
  )
})

describe("sendList", () => {
  it("writes from the current position, with no preamble, and leaves the sink open", () => {
    const sink = ByteChannel.collector()
    const results = run(
      Effect.all([sink.write(toBytes("#mine\n")), sendList(sink, null), sendList(sink, Tree.unit)]),
    )
    expect([toText(sink.bytes()), results[1], results[2]]).toEqual([
      "#mine\n<\n\\\n",
      Either.void,
      Either.void,
    ])
  })

  it.prop(
    "is undone by receivedList",
    [anyTree],
    ([tree]) => {
      const sink = ByteChannel.collector()
      run(sendList(sink, tree))
      expect(Tree.equals(Effect.runSync(receivedList(ByteChannel.fromBytes(sink.bytes()))), tree)).toBe(true)
    },
    seeded,
  )

  it("warns once of an i/o error, and gives it as the result", async () => {
    const full = new Errors.CantWrite({ filename: "a", reason: "ENOSPC" })
    const { result, stderr } = await observe(
      sendList(
        ByteChannel.makeSink("a", () => Effect.fail(full)),
        doubled(20),
      ),
    )
    expect([result, stderr]).toEqual([
      Either.left(full),
      "avram: can't write to a; No space left on device\n",
    ])
  })

  it("lets a sink's own error through", () => {
    expect(
      errorOf(
        sendList(
          ByteChannel.makeSink("a", () => Effect.fail("timeout")),
          null,
        ),
      ),
    ).toBe("timeout")
  })

  it.each([50, 5000])("refuses a shared tree of 2^%d pairs before writing anything", (levels) => {
    const sink = ByteChannel.collector()
    expect(errorOf(sendList(sink, doubled(levels)))).toMatchObject({
      _tag: "MemoryOverflow",
      limit: "outputSize",
    })
    expect(sink.bytes()).toHaveLength(0)
  })

  it("allows exactly the output limit", () => {
    const tree = string("some text")
    const within = (outputSize: number) =>
      Effect.provide(sendList(ByteChannel.collector(), tree), Limits.layer({ outputSize }))
    expect([0, 1].map((less) => run(Effect.isSuccess(within(raw(tree).length - less))))).toEqual([
      true,
      false,
    ])
  })
})

it("has exact error types, which include a channel's own", () => {
  type Result<E> = Effect.Effect<Tree.Tree, E | Errors.InvalidRawFileFormat | Errors.MemoryOverflow>
  expectTypeOf(receivedList<never>).returns.toEqualTypeOf<Result<never>>()
  expectTypeOf(receivedList<Errors.CantRead>).returns.toEqualTypeOf<Result<Errors.CantRead>>()
  expectTypeOf(sendList<Errors.CantWrite | "timeout">).returns.toEqualTypeOf<
    Effect.Effect<Either.Either<void, Errors.CantWrite>, "timeout" | Errors.MemoryOverflow, Reporter>
  >()
})
