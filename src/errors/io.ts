/** Failures of the system's input and output. */
import * as Data from "effect/Data"
import { ioMessage } from "./strerror.js"

/** The fields that every failure of input or output has. */
export interface IoFailure {
  /** The file's path, or a name such as `standard output`. */
  readonly filename: string
  /** The system's error code, such as `"ENOENT"`, or an explanation where there is no code. */
  readonly reason: string
}

/** A file could not be opened for reading, or reading it failed. */
export class CantRead extends Data.TaggedError("CantRead")<IoFailure> {
  override get message(): string {
    return ioMessage("can't read", this.filename, this.reason)
  }
}

/** A file could not be opened for writing, or writing to it failed. */
export class CantWrite extends Data.TaggedError("CantWrite")<
  IoFailure & {
    /** True if the file could not even be opened. */
    readonly opening?: boolean
  }
> {
  override get message(): string {
    return ioMessage(this.opening ? "can't write" : "can't write to", this.filename, this.reason)
  }
}

/** Closing a file failed, so what was written to it may be lost. */
export class CantClose extends Data.TaggedError("CantClose")<IoFailure> {
  override get message(): string {
    return ioMessage("can't close", this.filename, this.reason)
  }
}
