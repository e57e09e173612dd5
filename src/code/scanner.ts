/**
 * Splits a program's text into tokens, and builds the trees of strings, characters and numbers.
 *
 * The text may be huge and hostile. So every regular expression here matches a bounded stretch of it, the scanner
 * yields after each few thousand characters, and a tree is counted against the memory limit before it is built.
 * A mistake is thrown as `InvalidProgramText`, and `parser.ts` turns it into a failure.
 */
import { toBytes } from "../bytes/bytes.js"
import { listOfBytes, standardTable } from "../data/characters.js"
import { InvalidProgramText } from "../errors/Errors.js"
import { natural, type Tree } from "../tree/Tree.js"
import type { Work } from "../tree/work.js"

/** A position in the text. Both numbers count from 1. */
export interface Place {
  readonly line: number
  readonly column: number
}

/** A `literal` is a string, a character or a number. A `symbol` is any one character that starts no other token. */
export interface Token extends Place {
  readonly type: "name" | "literal" | "symbol" | "end"
  /** A name or a symbol as it was written. For the other types it is a description, such as `a string`. */
  readonly text: string
  /** The value of a literal. */
  readonly tree: Tree
}

/** The error for a mistake at some place. */
export const mistake = ({ line, column }: Place, detail: string, suggestion?: string): InvalidProgramText =>
  new InvalidProgramText({ line, column, detail, ...(suggestion === undefined ? {} : { suggestion }) })

/** A token for a message. Only printable ASCII is quoted, so that a text cannot send commands to a terminal. */
export const describe = ({ type, text }: Pick<Token, "type" | "text">): string => {
  if (type === "literal" || type === "end") return text
  if (/^[ -~]+$/.test(text)) return `"${text}"`
  return `the character U+${text.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}`
}

const CHARACTERS_PER_YIELD = 2048
const LONGEST_NAME = 200
/** The engine converts digits to a number in one go, which must not take long. */
const MOST_DIGITS = 10_000

const LINE_BREAK = /\r\n?|\n/y
const BLANKS = /[^\S\r\n]{1,2048}/y
const COMMENT_TEXT = /[^\r\n]{1,2048}/y
const NAME = new RegExp(`[A-Za-z_]\\w{0,${LONGEST_NAME}}`, "y")
const DIGITS = new RegExp(`\\d{1,${MOST_DIGITS + 1}}`, "y")
/** U+FFFD and half a surrogate pair are what is left of bytes that were not UTF-8, so they are refused. */
const PLAIN_TEXT = /[^'"\\\r\n\p{Surrogate}\ufffd]{1,2048}|['"]/uy
const PLAIN_CHARACTER = /[ -[\]-~]/y
const ESCAPE = /\\(?:x[\da-fA-F]{2}|[nrt\\'"])/y
const ESCAPED_CODES: Readonly<Record<string, number>> = { n: 10, r: 13, t: 9, "\\": 92, "'": 39, '"': 34 }

/** Reads the tokens of one text in order. */
export class Scanner {
  private at: number
  private line = 1
  private lineStart: number
  private lastYield = 0

  /** `reserve` is told of pairs before they are made, and throws if there is no room for them. */
  constructor(
    private readonly text: string,
    private readonly reserve: (pairs: number) => void,
  ) {
    this.at = this.lineStart = text.startsWith("\ufeff") ? 1 : 0
  }

  /** The next token. At the end of the text it is the `end` token, again and again. */
  *next(): Work<Token> {
    for (let isInComment = false; ; ) {
      if (this.isYieldDue()) yield
      if (this.take(LINE_BREAK) !== undefined) {
        this.line++
        this.lineStart = this.at
        isInComment = false
      } else if (this.text[this.at] === "#" && !isInComment) isInComment = true
      else if (this.take(isInComment ? COMMENT_TEXT : BLANKS) === undefined) break
    }

    const { line, column } = this.place()
    const token = (type: Token["type"], text: string, tree: Tree = null): Token => ({
      line,
      column,
      type,
      text,
      tree,
    })
    const first = this.text[this.at]
    if (first === undefined) return token("end", "the end of the text")
    if (first === "'" || first === '"') return token("literal", "a string", yield* this.string(first))
    if (first === "`") return token("literal", "a character", this.character())

    const name = this.take(NAME)
    if (name !== undefined) {
      if (name.length <= LONGEST_NAME) return token("name", name)
      throw mistake({ line, column }, `expected a name of at most ${LONGEST_NAME} characters`)
    }
    const digits = this.take(DIGITS)
    if (digits !== undefined) {
      if (digits.length > MOST_DIGITS)
        throw mistake({ line, column }, `expected a number of at most ${MOST_DIGITS} digits`)
      // A digit is under four bits, and each bit is one pair of the list.
      this.reserve(4 * digits.length)
      return token("literal", "a number", natural(BigInt(digits)))
    }
    const symbol = this.nextCharacter()
    this.at += symbol.length
    return token("symbol", symbol)
  }

  private place(): Place {
    return { line: this.line, column: this.at - this.lineStart + 1 }
  }

  private nextCharacter(): string {
    return String.fromCodePoint(this.text.codePointAt(this.at)!)
  }

  private isYieldDue(): boolean {
    if (this.at - this.lastYield < CHARACTERS_PER_YIELD) return false
    this.lastYield = this.at
    return true
  }

  /** Moves past a match of a sticky pattern and gives it, if there is one here. */
  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at
    if (!pattern.test(this.text)) return undefined
    return this.text.slice(this.at, (this.at = pattern.lastIndex))
  }

  private isAtLineEnd(): boolean {
    return this.at === this.text.length || "\r\n".includes(this.text[this.at]!)
  }

  /** Reads an escape such as `\n` or `\x1b`, and gives its byte. */
  private escape(): number {
    const escape = this.take(ESCAPE)
    if (escape === undefined)
      throw mistake(this.place(), String.raw`expected one of the escapes \n \r \t \\ \' \" \xHH`)
    return escape.length === 2 ? ESCAPED_CODES[escape[1]!]! : Number.parseInt(escape.slice(2), 16)
  }

  private character(): Tree {
    this.at++
    const code = this.text[this.at] === "\\" ? this.escape() : this.take(PLAIN_CHARACTER)?.charCodeAt(0)
    if (code === undefined)
      throw mistake(this.place(), "expected a printable ASCII character or an escape after the backquote")
    return standardTable().trees[code]!
  }

  private *string(quote: string): Work<Tree> {
    const opening = this.place()
    const pieces: Array<Uint8Array> = []
    let bytes: Array<number> = []
    for (this.at++; this.text[this.at] !== quote; ) {
      if (this.isAtLineEnd()) throw mistake(opening, `expected a closing ${quote} before the end of the line`)
      const piece = this.text[this.at] === "\\" ? [this.escape()] : toBytes(this.plainText())
      this.reserve(piece.length)
      for (const byte of piece) bytes.push(byte)
      if (this.isYieldDue()) {
        pieces.push(Uint8Array.from(bytes))
        bytes = []
        yield
      }
    }
    this.at++
    // A list is built from its end.
    let list = listOfBytes(Uint8Array.from(bytes), standardTable())
    for (const piece of pieces.reverse()) {
      list = listOfBytes(piece, standardTable(), list)
      yield
    }
    return list
  }

  private plainText(): string {
    const text = this.take(PLAIN_TEXT)
    if (text !== undefined) return text
    const found = describe({ type: "symbol", text: this.nextCharacter() })
    throw mistake(
      this.place(),
      String.raw`expected Unicode text, but found ${found}; write other bytes as \xHH`,
    )
  }
}
