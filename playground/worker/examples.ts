import { Code, Codec, Text, Tree } from "avram-effect"
import { Effect, Schema } from "effect"
import sierpinski from "../../examples/sierpinski.avm"
import type { Example } from "../messages.js"

const { cat, compose, constant, couple, identity, iterate, left, map, reverse, right, transpose } = Code
const code = Schema.encodeSync(Codec.TreeFromString)
const string = (text: string): Tree.Tree => Effect.runSync(Text.standardStrung(text))
const after = (...steps: ReadonlyArray<Code.Code>): Code.Code =>
  steps.reduce((first, next) => compose(next, first))

const twice = compose(cat, couple(identity, identity))
const poem = "all programs are trees\nand so is their data\n"

export const examples: ReadonlyArray<Example> = [
  { title: "Reverse each line", mode: "lines", code: code(reverse), text: "stressed\ndrawer\nlive\n" },
  {
    title: "Mirror a text",
    mode: "filter",
    code: code(
      map(after(couple(identity, after(reverse, couple(constant(string(" | ")), identity), cat)), cat)),
    ),
    text: poem.trimEnd(),
  },
  { title: "Swap rows and columns", mode: "filter", code: code(transpose), text: "tree\nlist\npair" },
  { title: "Sierpinski's triangle", mode: "parameters", code: sierpinski, text: "" },
  {
    title: "A million pairs",
    mode: "filter",
    code: code(after(constant(Tree.unit), ...Array.from({ length: 20 }, () => twice))),
    text: "",
  },
  { title: "An exception", mode: "filter", code: code(after(right, right, right, left)), text: poem },
  { title: "An endless loop", mode: "filter", code: code(iterate(identity, reverse)), text: poem },
]
