/** The ways in which an evaluation can fail. */
import * as Data from "effect/Data"
import type { Tree } from "../tree/Tree.js"

/** An operation would have passed one of the `Limits`, or the JavaScript engine refused it memory. */
export class MemoryOverflow extends Data.TaggedError("MemoryOverflow")<{
  /** Which limit. */
  readonly limit: "memory" | "recursionDepth" | "inputSize" | "outputSize"
}> {
  override get message(): string {
    return "memory overflow"
  }
}

/** A metered call needed more steps than its budget. Virtual code cannot catch this. */
export class OutOfSteps extends Data.TaggedError("OutOfSteps")<{
  /** The steps that the call was allowed. */
  readonly budget: number
}> {
  override get message(): string {
    return `out of steps; the budget was ${this.budget}`
  }
}

/** What a library function fails with. Virtual code sees it as an exception with these lines. */
export class LibraryError extends Data.TaggedError("LibraryError")<{
  readonly lines: ReadonlyArray<string>
}> {
  override get message(): string {
    return this.lines.join("\n")
  }
}

/** Talking to another program failed or was refused. Virtual code sees it as an exception with these lines. */
export class InteractionError extends Data.TaggedError("InteractionError")<{
  readonly lines: ReadonlyArray<string>
}> {
  override get message(): string {
    return this.lines.join("\n")
  }
}

/** Virtual code ended in an exception. */
export class UncaughtException extends Data.TaggedError("UncaughtException")<{
  /** The message as text. It is empty if the exception is no list of strings, or passes the memory limit or 16 MiB. */
  readonly lines: ReadonlyArray<string>
  /** The message as the program made it. */
  readonly exception: Tree
  /** 1 for an ordinary exception, and one more for each handler that failed in turn. */
  readonly level: number
}> {
  override get message(): string {
    return this.lines.join("\n")
  }
}
