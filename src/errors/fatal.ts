/** Errors with which an application stops itself, where a C program would print a message and exit. */
import * as Data from "effect/Data"
import { ioMessage } from "./strerror.js"

/** An application's own reason to stop, raised by `Reporter.error`. */
export class FatalError extends Data.TaggedError("FatalError")<{ readonly message: string }> {}

/** An application's own i/o failure, raised by `Reporter.fatalIoError`. */
export class FatalIoError extends Data.TaggedError("FatalIoError")<{
  /** The words before the file's name, such as `can't open`. */
  readonly action: string
  readonly filename: string
  /** An error code such as `"ENOENT"`, or its number. */
  readonly reason?: string | number | undefined
}> {
  override get message(): string {
    return ioMessage(this.action, this.filename, this.reason)
  }
}

/** A broken invariant that deserves a bug report, raised by `Reporter.internalError`. */
export class InternalError extends Data.TaggedError("InternalError")<{ readonly code: number }> {
  override get message(): string {
    return `virtual machine internal error (code ${this.code})`
  }
}
