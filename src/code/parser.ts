/**
 * Reads programs and values from text. docs/combinators.md describes the notation, whose grammar is:
 *
 *     text       = { name "=" expression [";"] } expression [";"]
 *     expression = name | literal                                 a definition, nil, whole, 'text', `c or 42
 *                | combinator [ "(" expression { "," expression } ")" ]
 *                | ("head" | "tail") [ "." expression ]           a pointer
 *                | "(" expression "," expression ")"              a pair of values or of pointers
 *                | "<" [ expression { "," expression } ] ">"      a list
 *
 * Each operand must be of the kind that its combinator's form asks for: a program, a pointer or any value.
 * Expressions can be nested millions deep, so the unfinished ones are kept on an explicit stack.
 */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { InvalidProgramText, MemoryOverflow } from "../errors/Errors.js"
import { sliced } from "../scheduler/slicing.js"
import { bytesPerPair, Limits } from "../services/Limits.js"
import { join, type Tree, unit } from "../tree/Tree.js"
import { STRIDE, type Work } from "../tree/work.js"
import { type Form, forms, type Kind } from "./forms.js"
import { type Expected, fits, KIND_NAMES, Names, type Value } from "./names.js"
import { partsOf } from "./parts.js"
import { describe, mistake, Scanner, type Token } from "./scanner.js"

/** An expression that has begun and waits for its next part. `start` is its first token. */
type Unfinished = { readonly start: Token; readonly outer: Unfinished | undefined } & (
  | { readonly type: "combinator"; readonly form: Form; readonly operands: Array<Tree> }
  | { readonly type: "step"; readonly step: "head" | "tail" }
  | { readonly type: "pair"; readonly kind: Kind; head: Value | undefined }
  | { readonly type: "list"; readonly items: Array<Tree> }
)

/** Memory is counted in pairs. Each expression counts for one, and these estimates are added to that. */
const PAIRS_PER_COMBINATOR = 4
const PAIRS_PER_DEFINITION = 2
const PAIRS_PER_LEVEL = 5

const kindOfNextPart = (unfinished: Unfinished): Kind => {
  switch (unfinished.type) {
    case "combinator":
      // The part that the machine ignores comes after the operands, and is data.
      return unfinished.form.operands[unfinished.operands.length]?.kind ?? "data"
    case "step":
      return "pointer"
    case "pair":
      return unfinished.kind
    case "list":
      return "data"
  }
}

const pointerAfter = (step: "head" | "tail", rest: Tree): Value => ({
  kind: "pointer",
  tree: step === "head" ? join(rest, null) : join(null, rest),
})

/** Builds a combinator. Some data would make its tree spell a different one, as nil for a library's name does. */
const combinatorOf = (start: Token, form: Form, operands: ReadonlyArray<Tree>): Value => {
  const tree = form.spell(operands, null, join)
  const spelt = tree === null ? "nil" : forms[partsOf(tree).op]!.name
  if (spelt === form.name) return { kind: "code", tree }
  const wanted = form.operands.length === 2 ? "two names that are not empty" : "a tree that is no combinator"
  throw mistake(start, `expected ${wanted} in ${form.name}(...), since this would spell ${spelt}`)
}

/** What the user was probably trying to write, by the token that cannot start an expression. */
const adviceOn = ({ type, text }: Token, expected: Expected): string => {
  if (expected === "code" && (type === "literal" || text === "<"))
    return "; constant(...) is the program that gives a value"
  if (expected === "code" && text === "(") return "; couple(f, g) is the program that gives a pair"
  if (/^[\u2018-\u201f]$/.test(text)) return "; a string goes between straight quotes"
  if (text === "/") return "; a comment starts with #"
  return text === "[" ? "; a list goes between < and >" : ""
}

/** Reads one text. Its methods throw `InvalidProgramText` and `MemoryOverflow`. */
class Parser {
  private readonly scanner: Scanner
  private readonly names = new Names()
  /** The next token, which has not been taken yet. */
  private ahead: Token = { type: "end", text: "", tree: null, line: 1, column: 1 }
  /** The top of the stack of unfinished expressions. */
  private innermost: Unfinished | undefined

  constructor(
    text: string,
    private pairsLeft: number,
  ) {
    this.scanner = new Scanner(text, (pairs) => this.reserve(pairs))
  }

  /** Reads the definitions, and then the expression that ends the text. */
  *wholeText(kind: Kind): Work<Tree> {
    yield* this.take() // This fills `ahead`.
    let first = yield* this.take()
    while (first.type === "name" && (yield* this.takeIf("="))) {
      this.names.startDefinition(first)
      this.reserve(PAIRS_PER_DEFINITION)
      this.names.endDefinition(first, yield* this.expression(yield* this.take(), "any"))
      yield* this.takeIf(";")
      first = yield* this.take()
    }
    const { tree } = yield* this.expression(first, kind)
    yield* this.takeIf(";")
    if (this.ahead.type === "end") return tree
    const advice = this.isAt("(") ? "; only a combinator with operands is followed by brackets" : ""
    throw mistake(this.ahead, `expected the end of the text, but found ${describe(this.ahead)}${advice}`)
  }

  /** Counts pairs against the memory limit. A negative number gives them back. */
  private reserve(pairs: number): void {
    this.pairsLeft -= pairs
    if (!(this.pairsLeft >= 0)) throw new MemoryOverflow({ limit: "memory" })
  }

  /** Moves on by one token, and gives the one that was ahead. */
  private *take(): Work<Token> {
    const taken = this.ahead
    this.ahead = yield* this.scanner.next()
    return taken
  }

  private isAt(symbol: string): boolean {
    return this.ahead.type === "symbol" && this.ahead.text === symbol
  }

  private *takeIf(symbol: string): Work<boolean> {
    if (!this.isAt(symbol)) return false
    yield* this.take()
    return true
  }

  /** Takes a symbol that must come next. `purpose` says why, and is asked only if the symbol is missing. */
  private *expect(symbol: string, purpose: () => string): Work<void> {
    if (!(yield* this.takeIf(symbol)))
      throw mistake(this.ahead, `expected "${symbol}" ${purpose()}, but found ${describe(this.ahead)}`)
  }

  /** Reads the expression that starts with a token which has been taken already. */
  private *expression(first: Token, kind: Expected): Work<Value> {
    let value = yield* this.begin(first, kind)
    // Closing a long pointer takes no tokens, so the scanner's own yields are not enough.
    for (let count = 1; this.innermost !== undefined; count++) {
      if (count % STRIDE === 0) yield
      const unfinished = this.innermost
      if (value === undefined) value = yield* this.begin(yield* this.take(), kindOfNextPart(unfinished))
      else {
        value = yield* this.addPart(unfinished, value)
        if (value !== undefined) this.pop(unfinished)
      }
    }
    return value!
  }

  private push(unfinished: Unfinished): undefined {
    this.reserve(PAIRS_PER_LEVEL)
    this.innermost = unfinished
  }

  private pop({ outer }: Unfinished): void {
    this.reserve(-PAIRS_PER_LEVEL)
    this.innermost = outer
  }

  /** Starts on an expression. It gives the value if the expression has no parts, and otherwise pushes it. */
  private *begin(start: Token, expected: Expected): Work<Value | undefined> {
    const outer = this.innermost
    this.reserve(1)
    if (start.type === "name") {
      const meaning = this.names.lookUp(start, expected)
      if ("tree" in meaning) return meaning
      if ("step" in meaning) {
        const { step } = meaning
        return (yield* this.takeIf("."))
          ? this.push({ type: "step", start, outer, step })
          : pointerAfter(step, unit)
      }
      const { form } = meaning
      if (form.operands.length === 0 && !(form.ignored !== undefined && this.isAt("(")))
        return combinatorOf(start, form, [])
      this.reserve(PAIRS_PER_COMBINATOR)
      yield* this.expect("(", () => `after ${form.name}`)
      return this.push({ type: "combinator", start, outer, form, operands: [] })
    }
    if (start.type === "literal" && fits("data", expected)) return { kind: "data", tree: start.tree }
    if (start.text === "(" && expected !== "code")
      return this.push({
        type: "pair",
        start,
        outer,
        kind: expected === "any" ? "data" : expected,
        head: undefined,
      })
    if (start.text === "<" && fits("data", expected))
      return (yield* this.takeIf(">"))
        ? { kind: "data", tree: null }
        : this.push({ type: "list", start, outer, items: [] })
    throw mistake(
      start,
      `expected ${KIND_NAMES[expected]}, but found ${describe(start)}${adviceOn(start, expected)}`,
    )
  }

  /** Adds a part to an unfinished expression. It gives the expression's value if that part was the last. */
  private *addPart(unfinished: Unfinished, part: Value): Work<Value | undefined> {
    const { start } = unfinished
    const opened = (): string => `from line ${start.line}, column ${start.column}`
    switch (unfinished.type) {
      case "step":
        return pointerAfter(unfinished.step, part.tree)
      case "combinator": {
        const { form, operands } = unfinished
        const given = operands.push(part.tree)
        const needed = form.operands.length
        if (given < needed || (given === needed && form.ignored !== undefined && this.isAt(","))) {
          yield* this.expect(",", () => `since ${form.name} takes ${needed} operands`)
          return undefined
        }
        yield* this.expect(")", () => `to close the ${form.name} ${opened()}`)
        return combinatorOf(start, form, operands)
      }
      case "pair": {
        const { head } = unfinished
        if (head === undefined) {
          unfinished.head = part
          yield* this.expect(",", () => "and the second half of a pair")
          return undefined
        }
        yield* this.expect(")", () => `to close the pair ${opened()}`)
        const kind = head.kind === "pointer" && part.kind === "pointer" ? "pointer" : "data"
        return { kind, tree: join(head.tree, part.tree) }
      }
      case "list": {
        const { items } = unfinished
        items.push(part.tree)
        if (yield* this.takeIf(",")) return undefined
        yield* this.expect(">", () => `or "," in the list ${opened()}`)
        let tree: Tree = null
        for (let index = items.length - 1; index >= 0; index--) {
          tree = join(items[index]!, tree)
          if (index % STRIDE === STRIDE - 1) yield
        }
        return { kind: "data", tree }
      }
    }
  }
}

function* parsing(
  text: string,
  kind: Kind,
  memory: number,
): Work<Either.Either<Tree, InvalidProgramText | MemoryOverflow>> {
  try {
    return Either.right(yield* new Parser(text, memory / bytesPerPair).wholeText(kind))
  } catch (thrown) {
    if (thrown instanceof InvalidProgramText || thrown instanceof MemoryOverflow) return Either.left(thrown)
    throw thrown
  }
}

/** Reads a text whose last expression is of this kind, in slices and within the limits. */
export const parseText = (
  text: string,
  kind: Kind,
): Effect.Effect<Tree, InvalidProgramText | MemoryOverflow> =>
  Effect.flatMap(Limits, ({ inputSize, memory }) =>
    text.length > inputSize
      ? Effect.fail(new MemoryOverflow({ limit: "inputSize" }))
      : Effect.flatten(sliced(() => parsing(text, kind, memory))),
  )
