/** Errors in programs that are written as text. */
import * as Data from "effect/Data"

/** A text is not in the notation that `Code.parse` reads. */
export class InvalidProgramText extends Data.TaggedError("InvalidProgramText")<{
  /** The line of the mistake, from 1. */
  readonly line: number
  /** Its column, from 1, in UTF-16 code units as JavaScript counts them. A byte-order mark does not count. */
  readonly column: number
  /** What was expected there, and what was found. */
  readonly detail: string
  /** The name that was probably meant. */
  readonly suggestion?: string
}> {
  override get message(): string {
    const question = this.suggestion === undefined ? "" : `; did you mean "${this.suggestion}"?`
    return `invalid program text at line ${this.line}, column ${this.column}; ${this.detail}${question}`
  }
}
