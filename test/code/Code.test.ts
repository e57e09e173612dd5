import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Text from "../../src/data/Text.js"
import * as Tree from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import { treesUpTo } from "./smallTrees.js"

const { join, unit } = Tree
const text = (string: string) => Effect.runSync(Text.standardStrung(string))
const list = (...strings: Array<string>) => Tree.fromIterable(strings.map(text))
const pair = (head: string, tail: string) => join(text(head), text(tail))
const head = Code.pointer("head")
const whole = Code.pointer()

const rest = Code.field(Code.pointer("tail", "tail"))
const last = Code.refer(
  Code.conditional(rest, Code.recur(join(head, Code.pointer("tail", "tail"))), Code.right),
)
const echo = Code.conditional(
  Code.identity,
  Code.conditional(
    Code.right,
    Code.couple(Code.left, Code.couple(Code.right, Code.constant(null))),
    Code.right,
  ),
  Code.constant(unit),
)

describe("each constructor builds the combinator that it names", () => {
  it.each<[string, Code.Code, Tree.Tree, Tree.Tree]>([
    ["identity", Code.identity, text("a"), text("a")],
    ["left", Code.left, pair("a", "b"), text("a")],
    ["right", Code.right, pair("a", "b"), text("b")],
    ["field(tail.head)", Code.field(Code.pointer("tail", "head")), list("a", "b"), text("b")],
    ["field((tail, head))", Code.field(join(Code.pointer("tail"), head)), pair("a", "b"), pair("b", "a")],
    ["constant('k')", Code.constant(text("k")), null, text("k")],
    ["compose(reverse, left)", Code.compose(Code.reverse, Code.left), pair("ab", "c"), text("ba")],
    ["couple(right, left)", Code.couple(Code.right, Code.left), pair("a", "b"), pair("b", "a")],
    [
      "conditional(left, cat, right)",
      Code.conditional(Code.left, Code.cat, Code.right),
      pair("a", "b"),
      text("ab"),
    ],
    ["guard(left, right)", Code.guard(Code.left, Code.right), pair("a", "b"), text("a")],
    ["refer(conditional(field(tail.tail), recur((head, tail.tail)), right))", last, text("abc"), text("c")],
    ["assign(head, cat)", Code.assign(head, Code.cat), pair("a", "b"), pair("ab", "b")],
    ["compare", Code.compare, pair("a", "a"), unit],
    ["distribute", Code.distribute, list("a", "b"), join(pair("a", "b"), null)],
    ["member", Code.member, list("a", "b", "a"), unit],
    ["transpose", Code.transpose, list("ab", "cd"), list("ac", "bd")],
    ["weight", Code.weight, join(unit, unit), Tree.natural(3)],
    ["version", Code.version, null, list("0.13.0")],
    ["iterate(left, right)", Code.iterate(Code.left, Code.right), list("a", "", "b"), list("", "b")],
    ["filter(right)", Code.filter(Code.right), list("a", "bc"), list("bc")],
    [`transfer(${Code.show(echo, { width: Infinity })})`, Code.transfer(echo), text("ab"), text("ab")],
    ["map(reverse)", Code.map(Code.reverse), list("ab", "cd"), list("ba", "dc")],
    ["reduce(cat, 'k')", Code.reduce(Code.cat, text("k")), list("a", "b", "c"), text("abc")],
    ["sort(left)", Code.sort(Code.left), list("", "a"), list("a", "")],
    ["fan(reverse)", Code.fan(Code.reverse), pair("ab", "cd"), pair("ba", "dc")],
    ["mapcur(whole)", Code.mapcur(whole), join(Code.right, list("a", "b")), list("a", "b")],
    ["have('no', '*')", Code.have("no", "*"), null, null],
    ["profile(left, 'p')", Code.profile(Code.left, "p"), pair("a", "b"), text("a")],
    ["note(left, 'n')", Code.note(Code.left, text("n")), pair("a", "b"), text("a")],
  ])("%s", async (shown, program, argument, expected) => {
    expect(Code.show(program, { width: Infinity })).toBe(shown)
    const result = await Effect.runPromise(Effect.provide(Machine.apply(program, argument), Version.layer))
    expect(Tree.equals(result, expected)).toBe(true)
  })

  it("library and interact", () => {
    expect(Code.show(Code.library("math", text("sqrt")!))).toBe("library('math', 'sqrt')")
    expect(Code.show(Code.interact(Code.left))).toBe("interact(left)")
  })

  it("even with empty names", () => {
    expect(Code.show(Code.library("", "f"))).toMatch(/^library\(/)
    expect(Code.show(Code.have("", ""))).toMatch(/^have\(/)
    expect(Code.show(Code.profile(Code.left, ""))).toBe("profile(left, nil)")
  })
})

describe("show", () => {
  it("prints data in the first form that fits", () => {
    const items = [null, unit, text("a")!.head, text("it's\x1b\\"), Tree.natural(1000), list("a", "b")]
    expect(Code.show(Code.constant(Tree.fromIterable(items)))).toBe(
      String.raw`constant(<nil, (nil, nil), ${"`"}a, 'it\'s\x1b\\', 1000, <'a', 'b'>>)`,
    )
  })

  it("breaks what is too wide", () => {
    expect(Code.show(last, { width: 40 }).split("\n")).toEqual([
      "refer(",
      "  conditional(",
      "    field(tail.tail),",
      "    recur((head, tail.tail)),",
      "    right))",
    ])
  })

  it("tells all small trees apart, valid or not", () => {
    const shown = treesUpTo(8).map((tree) => Code.show(tree))
    expect(new Set(shown).size).toBe(shown.length)
    expect(shown.some((line) => line.startsWith("unsupported("))).toBe(true)
    expect(shown.some((line) => line.startsWith("unrecognized("))).toBe(true)
  })

  const grown = (levels: number, grow: (tree: Tree.Pair) => Tree.Pair) => {
    let tree = unit
    for (let level = 0; level < levels; level++) tree = grow(tree)
    return tree
  }

  it.each<[string, () => Tree.Tree]>([
    ["deep code", () => grown(100_000, Code.map)],
    ["shared code", () => grown(200, (f) => Code.compose(f, f))],
    ["deep data", () => Code.constant(grown(200_000, (x) => join(x, null)))],
    ["shared data", () => Code.constant(grown(200, (x) => join(x, x)))],
    ["a long pointer", () => Code.field(grown(100_000, (w) => join(w, null)))],
    ["a shared pointer", () => Code.field(grown(200, (w) => join(w, w)))],
    ["a long string", () => Code.constant(text("x".repeat(200_000)))],
  ])("cuts %s at the limit", (_, make) => {
    const program = make()
    for (const width of [80, Infinity]) {
      const shown = Code.show(program, { width })
      expect([shown.length, shown.slice(-3)]).toEqual([100_000, "..."])
    }
    expect(Code.showData(program, { limit: 1000 })).toHaveLength(1000)
    for (const limit of [0, 2, 10]) expect(Code.show(program, { limit })).toHaveLength(limit)
  })
})

it("showData prints strings, naturals and lists", () => {
  const values = [text("hi"), Tree.natural(42), Tree.natural(10n ** 30n), null, list("a", "b")]
  expect(values.map((value) => Code.showData(value))).toEqual([
    "'hi'",
    "42",
    `1${"0".repeat(30)}`,
    "nil",
    "<'a', 'b'>",
  ])
  expect(Code.showData(text("x".repeat(100)), { limit: 8 })).toBe("'xxxx...")
})

it.each(["('hi', 42)", "(1, ('a', 'b'))", "<(3, 4), ('a', 1)>", "<1, nil, 2>", "<'a', 'b', nil>"])(
  "showData tells pairs from lists in %s",
  (written) => {
    expect(Code.showData(Effect.runSync(Code.parseData(written)))).toBe(written)
  },
)

it("parts gives a combinator's name and operands", () => {
  expect(Code.parts(Code.left)).toEqual({ name: "left", operands: [] })
  expect(Code.parts(Code.assign(head, Code.cat))).toEqual({
    name: "assign",
    operands: [
      { kind: "pointer", tree: head },
      { kind: "code", tree: Code.cat },
    ],
  })
})
