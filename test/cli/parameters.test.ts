import { expect, it } from "vitest"
import { oneFileAtATime, parseParameters } from "../../src/cli/parameters.js"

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
  expect(parseParameters(words)).toEqual(expected)
})

it.each(["word", "a.b,c", "1.5e-3", "+.5", "1.txt", "info.txt", "NaN.t", "0x.8", " 1.", "~", "a~"])(
  "takes %j after an option for its value",
  (word) => {
    expect(parseParameters(["-o", word])).toEqual([short("o", ...word.split(","))])
  },
)

it.each(["a.b", "a/b", "*", "~a", ".e5", "infi.txt", "0xg.t"])(
  "takes %j after an option for a file",
  (word) => {
    expect(parseParameters(["-o", word])).toEqual([short("o"), file(word)])
  },
)

it("maps to each file with the options and standard input in place", () => {
  expect([...oneFileAtATime(parseParameters(["a.x", "--o", "a.x", "-"]))]).toEqual([
    [file("a.x"), long("o"), stdin],
    [long("o"), file("a.x"), stdin],
  ])
  expect([...oneFileAtATime(parseParameters(["-", "-"]))]).toEqual([])
})
