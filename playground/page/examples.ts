/** The drafts that the page offers. The numbered ones follow docs/tutorial.md. */
import sierpinski from "../../examples/sierpinski.avm"
import type { Mode, NamedBytes } from "../messages.js"
import { blank, type Draft } from "./draft.js"

const lines = (...each: ReadonlyArray<string>): string => each.join("\n")

const example = (title: string, fields: Partial<Draft>) => ({ title, draft: { ...blank, ...fields } })

/** The examples, in the menu's order. The first is run when the page opens. */
export const examples: ReadonlyArray<{ readonly title: string; readonly draft: Draft }> = [
  example("1. A first program", {
    program: lines(
      "# Change this or its input, and it runs again.",
      "isPalindrome = compose(compare, couple(identity, reverse))",
      "",
      "filter(isPalindrome)",
    ),
    argument: "<'level', 'tree', 'noon'>",
  }),
  example("2. Everything is a tree", {
    program: lines(
      "# Lists, strings and numbers are all made of pairs and nil.",
      '# Click them under Trees, with "Unfold everything as pairs".',
      "identity",
    ),
    argument: "<6, 'hi', (nil, nil), <7>>",
  }),
  example("3. Pointers", {
    program: lines(
      "# A pointer names a part by the way to it.",
      "second = tail.head",
      "",
      "# A pair of pointers selects a pair.",
      "field((second, head))",
    ),
    argument: "<'Ada', 'Alan', 'Grace'>",
  }),
  example("4. Recursion", {
    program: lines(
      "# refer(f) applies f to the pair (f, x).",
      "list = field(tail)               # x",
      "first = field(tail.head)         # x.head",
      "rest = recur((head, tail.tail))  # f(x.tail)",
      "",
      "refer(",
      "  conditional(",
      "    list,",
      "    couple(first, couple(first, rest)),",
      "    constant(nil)))",
    ),
    argument: "'tree'",
  }),
  example("5. Exceptions", {
    program: lines(
      "# The head of nil raises an exception, and guard rewrites",
      "# its message. Put an item in the list to get a result.",
      "guard(left, constant(<'the list is empty'>))",
    ),
    argument: "<>",
  }),
  example("6. Calling a library", {
    program: lines(
      "# Arithmetic is in the libraries, which work on doubles.",
      "# With no Codec here, the program converts them itself.",
      "read = library('math', 'strtod')",
      "print = compose(",
      "  library('math', 'asprintf'),",
      "  couple(constant('%g'), identity))",
      "distance = compose(library('math', 'hypot'), fan(read))",
      "",
      "map(compose(print, distance))",
    ),
    argument: "<('3', '4'), ('5', '12')>",
  }),
  example("7. A budget", {
    program: lines(
      "# This never ends, so its budget stops it.",
      "# Without one, press Stop or Escape.",
      "iterate(identity, reverse)",
    ),
    argument: "'stressed'",
    budget: "1000",
  }),
  example("Reverse each line", { program: "reverse", mode: "lines", text: "stressed\ndrawer\nlive\n" }),
  example("Mirror a text", {
    program: lines(
      "reflection = compose(cat, couple(constant(' | '), reverse))",
      "mirror = compose(cat, couple(identity, reflection))",
      "",
      "# An empty line is nil, which counts as false.",
      "map(conditional(identity, mirror, identity))",
    ),
    mode: "filter",
    text: "all programs are trees\nand so is their data\n",
  }),
  example("Swap rows and columns", {
    program: lines(
      "# A text that ends in a line break ends in an empty line.",
      "rows = filter(identity)",
      "",
      "guard(",
      "  compose(transpose, rows),",
      "  constant(<'The rows must all have the same length.'>))",
    ),
    mode: "filter",
    text: "tree\nlist\npair\n",
  }),
  example("A million pairs", {
    program: lines(
      "times2 = compose(cat, couple(identity, identity))",
      "times4 = compose(times2, times2)",
      "times32 = compose(times2, compose(times4, times4))",
      "times1024 = compose(times32, times32)",
      "",
      "compose(times1024, times1024)",
    ),
    argument: "<nil>",
  }),
  example("Sierpinski's triangle, as raw code", { program: sierpinski, mode: "parameters" }),
]

/** What opens when the Ursala compiler, whose file is named `fun`, is dropped on the page. */
export const ursala: Draft = {
  ...blank,
  programFile: "fun",
  mode: "parameters",
  words: "std nat program.fun",
  textName: "program.fun",
  text: lines("#import std", "#import nat", "", "#executable (<>,<>)", "mirror = * ~&x", ""),
}

/** An input on which to try a script, in the mode that its line `exec avram OPTIONS "$0"` asks for. */
export const draftForScript = ({ bytes }: NamedBytes): Draft => {
  const options = /exec avram(.*)/.exec(new TextDecoder().decode(bytes.subarray(0, 2000)))?.[1] ?? ""
  const mode: Mode = / --?l/.test(options) ? "lines" : / --?[pdmqa.]/.test(options) ? "parameters" : "filter"
  return { ...blank, mode, text: "stressed\ndrawer\nlive\n", words: mode === "parameters" ? "input.txt" : "" }
}
