import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Exit from "effect/Exit"
import * as fc from "effect/FastCheck"
import * as Fiber from "effect/Fiber"
import * as Code from "../../src/code/Code.js"
import { forms } from "../../src/code/forms.js"
import type { InvalidProgramText, MemoryOverflow } from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import * as Tree from "../../src/tree/Tree.js"
import { anyTree, type ErrorOf, type NeedsOf, seeded, string, strings } from "../support/trees.js"
import { treesUpTo } from "./smallTrees.js"

const { join, unit, natural } = Tree
const parsed = (text: string) => Effect.runSync(Code.parse(text))
const parsedData = (text: string) => Effect.runSync(Code.parseData(text))
const failure = (text: string) => Effect.runSync(Effect.flip(Code.parse(text)))
const reprinted = (text: string) => Code.show(parsed(text), { width: Infinity })

const anyValue = fc.letrec<{ value: Tree.Tree }>((tie) => ({
  value: fc.oneof(
    { depthSize: "medium" },
    fc.constantFrom(null, unit),
    fc.uint8Array().map(string),
    fc.uint8Array({ minLength: 1, maxLength: 1 }).map((bytes) => string(bytes)!.head),
    fc.bigInt({ min: 0n, max: 2n ** 200n }).map(natural),
    fc.array(tie("value"), { maxLength: 3 }).map(Tree.fromIterable),
  ),
})).value

/** Random trees are nearly all of the few shortest forms, so these are built form by form. */
const anyProgram = fc.letrec<{ program: Tree.Tree }>((tie) => ({
  program: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(Code.identity, Code.left, Code.right),
    ...forms.map(({ operands, spell }) =>
      fc
        .tuple(...operands.map(({ kind }) => (kind === "data" ? anyValue : tie("program"))), anyValue)
        .map((given) => spell<Tree.Tree>(given, null, join) ?? unit),
    ),
  ),
})).program

describe("parse undoes show", () => {
  it("for every small tree", () => {
    const programs = treesUpTo(10).slice(1)
    expect(programs.filter((program) => !Tree.equals(parsed(Code.show(program)), program))).toEqual([])
  })

  it.prop(
    "for any program at any width",
    [
      fc.oneof(
        anyProgram,
        anyTree.filter((tree) => tree !== null),
      ),
      fc.constantFrom(0, 30, 100, Infinity),
    ],
    ([program, width]) => Tree.equals(parsed(Code.show(program, { width })), program),
    { fastCheck: { seed: 1, numRuns: Number(process.env.AVRAM_PROPERTY_RUNS ?? 300) } },
  )

  it.prop(
    "and parseData undoes showData",
    [fc.oneof(anyValue, anyTree)],
    ([value]) => Tree.equals(parsedData(Code.showData(value)), value),
    seeded,
  )

  it("and for every small tree as a value", () => {
    expect(treesUpTo(8).filter((value) => !Tree.equals(parsedData(Code.showData(value)), value))).toEqual([])
  })

  it("for every character, alone and in a string", () => {
    const all = string(Uint8Array.from({ length: 256 }, (_, code) => code))
    const value = Tree.fromIterable([...Tree.toArray(all), all])
    for (const width of [0, Infinity])
      expect(Tree.equals(parsedData(Code.showData(value, { width })), value)).toBe(true)
  })

  it.each(["version(7)", "profile(left, 'p', 'ignored')"])("for the ignored part of %s", (text) => {
    expect(reprinted(text)).toBe(text)
  })
})

describe("a text written by hand", () => {
  it("may have comments, and definitions of programs, pointers and values", () => {
    const text = `
      # Each kind can be named.
      second = tail.head  # a pointer
      both = (head, second)
      greeting = 'hi # there'; hash = \`#
      __proto__ = constant(<greeting, hash>)
      couple(field(tail.both), __proto__); # the program`
    expect(reprinted(text)).toBe("couple(field(tail.(head, tail.head)), constant(<'hi # there', `#>))")
  })

  it.each<[string, Tree.Tree]>([
    [
      String.raw`"it's \"é😀\"\n\r\t\\\xFf"`,
      string(Uint8Array.of(...new TextEncoder().encode(`it's "é😀"\n\r\t\\`), 255)),
    ],
    ["('a', 2)", join(string("a"), natural(2))],
    ["<'', <>, 0, 007>", Tree.fromIterable([null, null, null, natural(7)])],
    ["<reverse, head>", Tree.fromIterable([Code.reverse, Code.pointer("head")])],
    ["<'a', 'b'>", strings("a", "b")],
  ])("may spell a value as %s", (text, value) => {
    expect(Tree.equals(parsedData(text), value)).toBe(true)
  })

  it.each(["\n", "\r\n", "\r"])("may have a byte-order mark, tabs, and %j between lines", (lineBreak) => {
    const text = (name: string) =>
      `\ufeff${["f = reverse # c", "", `\tmap(\u00a0${name})`, ""].join(lineBreak)}`
    expect(reprinted(text("f"))).toBe("map(reverse)")
    expect(failure(text("nothing"))).toMatchObject({ line: 3, column: 7 })
    expect(failure("\ufeff?")).toMatchObject({ line: 1, column: 1 })
  })
})

describe("a mistake", () => {
  it("has a message with its place, what was expected and a suggestion", () => {
    expect(failure("map(\n  revrese)").message).toBe(
      'invalid program text at line 2, column 3; expected a program, but found "revrese", which is not defined; did you mean "reverse"?',
    )
    expectTypeOf<ErrorOf<typeof Code.parse>>().toEqualTypeOf<InvalidProgramText | MemoryOverflow>()
    expectTypeOf<NeedsOf<typeof Code.parse>>().toEqualTypeOf<never>()
  })

  it.each<[string, number, string]>([
    ["", 1, "expected a program, but found the end of the text"],
    ["f = cat", 8, "expected a program, but found the end of the text"],
    ["nil", 1, 'expected a program, but found "nil", which is a value'],
    ["map", 4, 'expected "(" after map'],
    ["map()", 5, 'expected a program, but found ")"'],
    ["map(cat", 8, 'expected ")" to close the map from line 1, column 1, but found the end'],
    ["map(cat, cat)", 8, 'expected ")" to close the map'],
    ["couple(cat)", 11, 'expected "," since couple takes 2 operands, but found ")"'],
    ["cat cat", 5, 'expected the end of the text, but found "cat"'],
    ["reverse('a')", 8, "only a combinator with operands is followed by brackets"],
    ["map('a')", 5, "found a string; constant(...) is the program that gives a value"],
    ["map((left, right))", 5, "couple(f, g) is the program that gives a pair"],
    ["field((head, nil))", 14, 'expected a pointer, but found "nil"'],
    ["field(head.)", 12, 'expected a pointer, but found ")"'],
    ["p = (head, nil); field(p)", 24, 'found "p", which is a value'],
    ["constant((1))", 12, 'expected "," and the second half of a pair'],
    ["constant((1, 2, 3))", 15, 'expected ")" to close the pair from line 1, column 10'],
    ["constant(<1 2>)", 13, 'expected ">" or "," in the list from line 1, column 10, but found a number'],
    ["constant(1.5)", 11, 'but found "."'],
    ["constant([1])", 10, "a list goes between < and >"],
    ["constant('a\n')", 10, "expected a closing ' before the end of the line"],
    ["constant('a\\q')", 12, "expected one of the escapes"],
    ["constant('\\x1')", 11, "expected one of the escapes"],
    ["constant(`é)", 11, "expected a printable ASCII character"],
    ["constant('a\udce9')", 12, "expected Unicode text, but found the character U+DCE9"],
    ["constant('\ufffd')", 11, "expected Unicode text, but found the character U+FFFD"],
    ["constant(‘a’)", 10, "U+2018; a string goes between straight quotes"],
    ["// note", 1, "a comment starts with #"],
    ["\x1b[2J", 1, "found the character U+001B"],
    ["library('', 'f')", 1, "expected two names that are not empty in library(...)"],
    [
      "unsupported(cat)",
      1,
      "expected a tree that is no combinator in unsupported(...), since this would spell cat",
    ],
    ["unrecognized(nil)", 1, "this would spell nil"],
    ["map = cat; map", 1, 'expected a new name, but "map" is built in'],
    ["f = cat; f = cat; f", 10, 'expected a new name, but "f" is defined on line 1'],
    ["f = map(f); f", 9, "in its own definition; a program calls itself with refer and recur"],
    ["f = g; g = cat; f", 5, 'expected a program, a pointer or a value, but found "g", which is not defined'],
    ["toString", 1, 'found "toString", which is not defined'],
    ["x".repeat(201), 1, "expected a name of at most 200 characters"],
    [`constant(${"9".repeat(10_001)})`, 10, "expected a number of at most 10000 digits"],
  ])("%#: is placed and explained", (text, column, detail) => {
    expect(failure(text)).toMatchObject({ line: 1, column, detail: expect.stringContaining(detail) })
  })

  it.each([
    ["mpa(cat)", "map"],
    ["REVERSE", "reverse"],
    ["condition(cat, cat, cat)", "conditional"],
    ["twice = cat; map(twise)", "twice"],
    ["field(tial)", "tail"],
    ["field(left)", "head"],
    ["map(tail)", "right"],
    ["constant(null)", undefined],
    ["frobnicate", undefined],
  ])("in %s gets the suggestion %s", (text, suggestion) => {
    expect(Reflect.get(failure(text), "suggestion")).toBe(suggestion)
  })

  const scraps = fc.oneof(
    fc.constantFrom(..."(),<>.=;'\"`\\#\n\r ".split(""), "head", "nil", "f = ", "version"),
    fc.string({ unit: "binary", maxLength: 2 }),
  )
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), scraps), { minLength: 1, maxLength: 3 })

  it.prop(
    "in a damaged text is a typed error at a place in that text, in printable ASCII",
    [anyProgram, edits],
    ([program, changes]) => {
      let text = Code.show(program, { width: 30 })
      for (const [at, cut, scrap] of changes)
        text = text.slice(0, at % text.length) + scrap + text.slice((at % text.length) + cut)
      return Either.match(Effect.runSync(Effect.either(Code.parse(text))), {
        onRight: (tree) => Tree.equals(parsed(Code.show(tree)), tree),
        onLeft: (error) =>
          error._tag === "InvalidProgramText" &&
          error.column >= 1 &&
          error.column <= text.split(/\r\n?|\n/)[error.line - 1]!.length + 1 &&
          /^[ -~]*expected[ -~]*$/.test(error.message),
      })
    },
    { fastCheck: { seed: 1, numRuns: Number(process.env.AVRAM_PROPERTY_RUNS ?? 500) } },
  )
})

describe("a hostile text", () => {
  const large: Record<string, (size: number) => string> = {
    "deep code": (size) => `${"map(".repeat(size)}cat${")".repeat(size)}`,
    "deep data": (size) => `constant(${"<".repeat(size)}${">".repeat(size)})`,
    "a long pointer": (size) => `field(${"head.".repeat(size)}tail)`,
    "a long list": (size) => `constant(<${"1,".repeat(size)}1>)`,
    "a long string": (size) => `constant('${"é\\n".repeat(size)}')`,
    "many definitions": (size) =>
      `${Array.from({ length: size }, (_, index) => `f${index} = cat\n`).join("")}f0`,
  }

  it.each(Object.entries(large))("with %s is read, or refused under a low limit", (_, textOf) => {
    const text = textOf(20_000)
    expect(Tree.isTree(parsed(text))).toBe(true)
    for (const limit of ["memory", "inputSize"]) {
      const limited = Effect.provide(Code.parse(text), Limits.layer({ [limit]: 30_000 }))
      expect(Effect.runSync(Effect.flip(limited))).toMatchObject({ _tag: "MemoryOverflow", limit })
    }
  })

  it("with a long string keeps its order", () => {
    const text = Array.from({ length: 3000 }, (_, index) => `${index}😀`).join("")
    expect(Tree.equals(parsedData(`'${text}'`), string(text))).toBe(true)
  })

  it("with definitions that double at each step costs only its length", () => {
    const lines = Array.from({ length: 500 }, (_, index) => `x${index + 1} = (x${index}, x${index})`)
    const limited = Effect.provide(
      Code.parseData(`x0 = nil ${lines.join("\n")} x500`),
      Limits.layer({ memory: 2 ** 18 }),
    )
    expect(Tree.weight(Effect.runSync(limited))).toBe(2n ** 500n - 1n)
  })

  it.each(Object.entries({ nesting: "map(", lines: "\n", comments: "#\n", string: "\\n" }))(
    "with endless %s lets the event loop turn, and can be interrupted",
    async (name, piece) => {
      const text = (name === "string" ? '"' : "") + piece.repeat(2 ** 23)
      const fiber = Effect.runFork(Code.parse(text))
      await new Promise(setImmediate)
      expect(Exit.isInterrupted(await Effect.runPromise(Fiber.interrupt(fiber)))).toBe(true)
    },
  )
})
