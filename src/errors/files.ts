/** Errors in the contents or the names of files. Failures of the system's input and output are in `io.ts`. */
import * as Data from "effect/Data"

/** A file that had to hold a tree ends too soon, or has a byte outside the format. */
export class InvalidRawFileFormat extends Data.TaggedError("InvalidRawFileFormat")<{
  readonly filename: string
  /** Where reading stopped, in bytes from where it began. */
  readonly offset: number
  /** The cause, in words. */
  readonly detail: string
}> {
  override get message(): string {
    return `invalid raw file format in ${this.filename}`
  }
}

/** A path is not a list of strings, names nothing, or is longer than any host allows. */
export class InvalidFileName extends Data.TaggedError("InvalidFileName")<{
  /** The number that the C avram prints: 1 for a bad length, 2 for a non-character, 3 for no name. */
  readonly code: 1 | 2 | 3
}> {
  override get message(): string {
    return `invalid file name (code ${this.code})`
  }
}

/** A path has a control character, a slash or backslash within a name, or a name that is not UTF-8. */
export class BadCharacterInFileName extends Data.TaggedError("BadCharacterInFileName")<{
  /** Which name in the path, counting from 0 at the file's own. */
  readonly component: number
  readonly byte: number
}> {
  override get message(): string {
    return "bad character in file name"
  }
}

/** A path has the null character in it. */
export class NullCharacterInFileName extends Data.TaggedError("NullCharacterInFileName")<{
  /** Which name in the path, counting from 0 at the file's own. */
  readonly component: number
}> {
  override get message(): string {
    return "null character in file name"
  }
}

/** A preamble is not text, has a line break within a line, or ends in a backslash. */
export class InvalidOutputPreambleFormat extends Data.TaggedError("InvalidOutputPreambleFormat")<{
  /** The line at fault, from 0. */
  readonly line: number
}> {
  override get message(): string {
    return "invalid output preamble format"
  }
}

/** An item in a list of files to write is not of the form `((overwrite, path), (preamble, contents))`. */
export class InvalidFileSpecification extends Data.TaggedError("InvalidFileSpecification")<{
  /** The item's position, from 0. */
  readonly index: number
}> {
  override get message(): string {
    return "invalid file specification"
  }
}

/** A file is not a library that the Ursala compiler could have written. */
export class InvalidLibrary extends Data.TaggedError("InvalidLibrary")<{
  readonly filename: string
  /** The cause, in words. */
  readonly detail: string
}> {
  override get message(): string {
    return `invalid library in ${this.filename}; ${this.detail}`
  }
}
