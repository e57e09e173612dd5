/** Errors in converting between trees and text or fixed-size values. */
import * as Data from "effect/Data"

/** A tree that had to be text has an item that is no character, or had to be a string and is not UTF-8. */
export class InvalidTextFormat extends Data.TaggedError("InvalidTextFormat")<{
  /** The item's position in its string, from 0. */
  readonly index?: number
  /** The string's position, from 0, if the text is a list of strings. */
  readonly line?: number
  /** The number that the C avram prints: 2 for a string of bytes, 3 for the lines of a file. */
  readonly code?: number
}> {
  override get message(): string {
    return this.code === undefined ? "invalid text format" : `invalid text format (code ${this.code})`
  }
}

/** A prompt has an item that is no character, or is the null character. Positions count from 0. */
export class InvalidPrompt extends Data.TaggedError("InvalidPrompt")<{
  readonly line: number
  readonly index: number
}> {
  override get message(): string {
    return "invalid prompt"
  }
}

/** A string is not a tree in the concrete syntax. */
export class InvalidConcreteSyntax extends Data.TaggedError("InvalidConcreteSyntax")<{
  /** The offset of the first byte that does not belong, or the length if the string ends too soon. */
  readonly offset: number
  /** The cause, in words. */
  readonly detail: string
}> {
  override get message(): string {
    return `invalid concrete syntax; ${this.detail}`
  }
}

/** Nil was given where a value was needed. */
export class MissingValue extends Data.TaggedError("MissingValue") {
  override get message(): string {
    return "missing value"
  }
}

/** A tree that had to be a value is not a list of characters. */
export class InvalidValue extends Data.TaggedError("InvalidValue")<{
  /** The position, from 0, of the first item that is no character. */
  readonly index: number
}> {
  override get message(): string {
    return "invalid value"
  }
}

/** A value's size is not a whole number from 1 to the number of bytes given. */
export class InvalidSize extends Data.TaggedError("InvalidSize")<{
  readonly size: number
  readonly available: number
}> {
  override get message(): string {
    return this.size === 0 ? "empty size" : "invalid size"
  }
}
