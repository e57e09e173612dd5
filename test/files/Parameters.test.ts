import { describe, expect, it } from "@effect/vitest"
import { Effect, Schema } from "effect"
import * as Code from "../../src/code/Code.js"
import * as Codec from "../../src/data/Codec.js"
import * as Parameters from "../../src/files/Parameters.js"
import * as Limits from "../../src/services/Limits.js"
import * as Testing from "../../src/testing/Testing.js"

const file = (name: string) => ({ _tag: "File", name })
const long = (keyword: string, ...values: Array<string>) => ({
  _tag: "Option",
  isLong: true,
  keyword,
  values,
})
const short = (keyword: string, ...values: Array<string>) => ({ ...long(keyword, ...values), isLong: false })
const stdin = { _tag: "StandardInput" }

it.each([
  [["--a=b,c"], [long("a", "b", "c")]],
  [["--a", "=b.c"], [long("a", "b.c")]],
  [["a=b=c"], [short("a", "b=c")]],
  [
    ["--a=x,", "--b", "x,"],
    [long("a", "x"), long("b", "x", "")],
  ],
  [
    ["--a=", "--b", ""],
    [long("a"), long("b", "")],
  ],
  [
    ["--", "---d", "-=x"],
    [long(""), long("-d"), short("", "x")],
  ],
  [
    ["--a=b", "c"],
    [long("a", "b"), file("c")],
  ],
  [
    ["-a", "b", "c"],
    [short("a", "b"), file("c")],
  ],
  [
    ["-a", "-", "c"],
    [short("a"), stdin, file("c")],
  ],
  [
    ["=a", "b,c"],
    [file("=a"), file("b,c")],
  ],
])("reads %j", (words, expected) => {
  expect(Parameters.parse(words)).toEqual(expected)
})

it.each(["word", "a.b,c", "1.5e-3", "+.5", "1.txt", "info.txt", "NaN.t", "0x.8", " 1.", "~", "a~"])(
  "takes %j after an option for its value",
  (word) => {
    expect(Parameters.parse(["-o", word])).toEqual([short("o", ...word.split(","))])
  },
)

it.each(["a.b", "a/b", "*", "~a", ".e5", "infi.txt", "0xg.t"])(
  "takes %j after an option for a file",
  (word) => {
    expect(Parameters.parse(["-o", word])).toEqual([short("o"), file(word)])
  },
)

const { boolean, bytes, list, natural, pair, string, tree } = Codec
const strings = list(string)
const decode = Schema.decode(
  pair(
    pair(
      list(pair(pair(string, strings), pair(tree, tree))),
      list(pair(pair(natural, boolean), pair(string, list(bytes)))),
    ),
    list(pair(string, string)),
  ),
)

/** An argument in plain terms: each file as its path and its lines, or "data". */
const spelled = Effect.fnUntraced(function* (argument: Code.Code) {
  const [[files, options], environment] = yield* decode(argument)
  return {
    files: yield* Effect.forEach(files, ([[, path], [preamble, contents]]) =>
      Effect.map(
        Effect.if(preamble === null, {
          onTrue: () => Schema.decode(strings)(contents),
          onFalse: () => Effect.succeed("data"),
        }),
        (lines) => [path.toReversed().join("/"), lines],
      ),
    ),
    options: options.map(([[position, isLong], [keyword, values]]) => [
      position,
      isLong,
      keyword,
      ...values.map((value) => Buffer.from(value).toString("latin1")),
    ]),
    environment,
  }
})

const host = Effect.provide(
  Testing.layer({
    files: { "a.txt": "one\ntwo", "b.txt": "three", "lib/c.avm": "d", "lib/c.x": "x y", "bad.avm": "1 2" },
    stdin: "typed in",
  }),
)

const argumentOf = (words: ReadonlyArray<string>, options?: Parameters.Options) =>
  Effect.flatMap(Parameters.argument(Parameters.parse(words), options), spelled)

describe("argument", () => {
  it.effect("holds the files, the options with their positions, and the environment", () =>
    Effect.gen(function* () {
      expect(yield* argumentOf(["a.txt", "--size=3,4", "-", "-v", "-"], { environment: { A: "b" } })).toEqual(
        {
          files: [
            ["a.txt", ["one", "two"]],
            ["", ["typed in"]],
            ["", ["typed in"]],
          ],
          options: [
            [1, true, "size", "3", "4"],
            [3, false, "v"],
          ],
          environment: [["A", "b"]],
        },
      )
    }).pipe(host),
  )

  it.effect("counts all the files against the memory limit together", () =>
    Effect.gen(function* () {
      const copies = (length: number) =>
        Parameters.argument(Parameters.parse(Array.from({ length }, () => "a.txt")))
      yield* copies(10)
      expect((yield* Effect.flip(copies(100)))._tag).toBe("MemoryOverflow")
    }).pipe(Effect.provide(Limits.layer({ memory: 2000 })), host),
  )

  it.effect("seeks files along AVMINPUTS, with the given suffix first", () =>
    Effect.gen(function* () {
      const environment = { AVMINPUTS: ".:lib" }
      const files = (options: Parameters.Options) => Effect.map(argumentOf(["c"], options), (it) => it.files)
      expect(yield* files({ environment })).toEqual([["lib/c.avm", "data"]])
      expect(yield* files({ environment, forceText: true })).toEqual([["lib/c.avm", ["d"]]])
      expect(yield* files({ environment, extension: ".x" })).toEqual([["lib/c.x", ["x y"]]])
      expect(yield* Effect.flip(files({}))).toMatchObject({ _tag: "CantRead", filename: "c" })
    }).pipe(host),
  )

  it.effect("takes standard input by default only when asked to, and when no file is named", () =>
    Effect.gen(function* () {
      expect((yield* argumentOf([])).files).toEqual([])
      expect((yield* argumentOf(["b.txt"], { defaultToStdin: true })).files).toEqual([["b.txt", ["three"]]])
      expect((yield* argumentOf([], { defaultToStdin: true })).files).toEqual([["", ["typed in"]]])
    }).pipe(host),
  )

  it.effect("takes a lone surrogate for a byte, beside UTF-8 and surrogate pairs", () =>
    Effect.gen(function* () {
      expect((yield* argumentOf(["-o=é\udcff\u{1f480}"])).options).toEqual([
        [0, false, "o", "\xc3\xa9\xff\xf0\x9f\x92\x80"],
      ])
    }).pipe(host),
  )
})

describe("argumentPerFile", () => {
  it.effect("keeps the options and standard input in place, and reads a file only in its turn", () =>
    Effect.gen(function* () {
      const each = yield* Parameters.argumentPerFile(
        Parameters.parse(["a.txt", "--o", "b.txt", "-", "no.txt"]),
      )
      const typed = ["", ["typed in"]]
      expect(yield* Effect.forEach(each.slice(0, 2), Effect.flatMap(spelled))).toMatchObject([
        { files: [["a.txt", ["one", "two"]], typed], options: [[1, true, "o"]] },
        { files: [["b.txt", ["three"]], typed], options: [[0, true, "o"]] },
      ])
      expect(yield* Effect.flip(each[2]!)).toMatchObject({ _tag: "CantRead", filename: "no.txt" })
      expect(yield* Parameters.argumentPerFile(Parameters.parse(["-", "-"]))).toEqual([])
    }).pipe(host),
  )
})

it.effect("loads a code file with or without its suffix", () =>
  Effect.gen(function* () {
    expect(yield* Parameters.loadCode("lib/c")).toBe(Code.identity)
    expect(yield* Effect.flip(Parameters.loadCode("bad"))).toMatchObject({
      _tag: "InvalidRawFileFormat",
      filename: "bad.avm",
    })
  }).pipe(host),
)
