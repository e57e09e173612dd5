/** The errors of compiling Ursala, and of using what was compiled. */
import * as Data from "effect/Data"

/** The Ursala compiler refused a source, or made no library of it. */
export class CompileError extends Data.TaggedError("CompileError")<{
  /** The compiler's own message, in which the source is called `source.fun`. */
  readonly lines: ReadonlyArray<string>
  /** The first place in the source that the message names, counted from 1. */
  readonly line?: number
  readonly column?: number
}> {
  override get message(): string {
    return this.lines.join("\n")
  }
}

/** An Ursala library has no value of the name that was asked for. */
export class UnknownName extends Data.TaggedError("UnknownName")<{
  readonly requested: string
  /** A name in the library that is spelt nearly the same. */
  readonly suggestion?: string
}> {
  override get message(): string {
    const advice = this.suggestion === undefined ? "" : `; did you mean ${this.suggestion}?`
    return `the library has nothing named ${this.requested}${advice}`
  }
}
