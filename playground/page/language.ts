/**
 * What the editors know of the notation: colours, completions and help on hovering. The combinators' names and meanings
 * are read from docs/combinators.md, which a test keeps complete. Mistakes are found by the real parser, in the worker.
 */
import { type Completion, type CompletionSource, snippetCompletion } from "@codemirror/autocomplete"
import { HighlightStyle, StreamLanguage, syntaxHighlighting, syntaxTree } from "@codemirror/language"
import type { Extension } from "@codemirror/state"
import { hoverTooltip } from "@codemirror/view"
import { tags } from "@lezer/highlight"
import manual from "../../docs/combinators.md"
import { make } from "./elements.js"

interface Word {
  readonly name: string
  /** A combinator's operands with their brackets, such as `(f, g)`. */
  readonly operands: string
  readonly type: "function" | "type" | "constant"
  readonly meaning: string
}

const combinators = Array.from(
  manual.matchAll(/^`(\w+)(.*?)` has the form `.*?`\. ([^]*?)\n\n/gm),
  ([, name = "", operands = "", text = ""]): Word => {
    const plain = text
      .replace(/\[(.*?)\]\(.*?\)/g, "$1")
      .replace(/`|\*\*/g, "")
      .replace(/\s+/g, " ")
    return { name, operands, type: "function", meaning: plain.replace(/:$/, ".") }
  },
)

const others: ReadonlyArray<Word> = [
  { name: "head", operands: "", type: "type", meaning: "The pointer to the head of a pair." },
  { name: "tail", operands: "", type: "type", meaning: "The pointer to the tail of a pair." },
  { name: "whole", operands: "", type: "type", meaning: "The pointer to a whole tree." },
  {
    name: "nil",
    operands: "",
    type: "constant",
    meaning: "The empty tree, which also serves as false, 0 and the empty list.",
  },
]

const words = new Map([...combinators, ...others].map((word) => [word.name, word]))

const TOKEN_OF_TYPE = { function: "keyword", type: "typeName", constant: "atom" }

const language = StreamLanguage.define({
  token: (stream) => {
    if (stream.eatSpace()) return null
    if (stream.match(/^#.*/)) return "comment"
    if (stream.match(/^(?:'(?:\\.|[^\\'])*'?|"(?:\\.|[^\\"])*"?|`(?:\\x\w\w|\\?.))/)) return "string"
    if (stream.match(/^\d+/)) return "number"
    if (stream.match(/^\w+/)) {
      const word = words.get(stream.current())
      return word === undefined ? "variableName" : TOKEN_OF_TYPE[word.type]
    }
    stream.next()
    return "punctuation"
  },
  languageData: {
    commentTokens: { line: "#" },
    closeBrackets: { brackets: ["(", "<", "'", '"'], before: ")>,;" },
  },
})

const colours = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--combinator)" },
  { tag: tags.typeName, color: "var(--pointer)" },
  { tag: tags.string, color: "var(--text)" },
  { tag: [tags.number, tags.atom], color: "var(--number)" },
  { tag: tags.comment, color: "var(--faint)", fontStyle: "italic" },
  { tag: tags.punctuation, color: "var(--faint)" },
])

/** A combinator is inserted with a placeholder for each operand, which Tab moves between. */
const completions = Array.from(words.values(), ({ name, operands, type, meaning }) =>
  snippetCompletion(name + operands.replace(/\w/g, "${$&}"), {
    label: name,
    detail: operands,
    type,
    info: meaning,
  }),
)

const complete: CompletionSource = (context) => {
  const start = context.matchBefore(/[A-Za-z_]\w*/)
  const isInProse = /comment|string/.test(syntaxTree(context.state).resolveInner(context.pos, -1).name)
  if (isInProse || (start === null && !context.explicit)) return null
  const defined = Array.from(
    context.state.sliceDoc(0, context.pos).matchAll(/(?:^|;)[ \t]*([A-Za-z_]\w*)[ \t]*=/gm),
    ([, label = ""]): Completion => ({ label, type: "variable" }),
  )
  return { from: start?.from ?? context.pos, options: [...defined, ...completions], validFor: /^\w*$/ }
}

const help = hoverTooltip(({ state }, position) => {
  const { from, to, name } = syntaxTree(state).resolveInner(position, 1)
  const word = Object.values(TOKEN_OF_TYPE).includes(name) ? words.get(state.sliceDoc(from, to)) : undefined
  if (word === undefined) return null
  const dom = make("div", "help", make("code", "", word.name + word.operands), word.meaning)
  return { pos: from, end: to, above: true, create: () => ({ dom }) }
})

/** The editor extension for the notation. */
export const notation: Extension = [
  language,
  language.data.of({ autocomplete: complete }),
  syntaxHighlighting(colours),
  help,
]
