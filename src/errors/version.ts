/** Errors in choosing which version of avram to emulate. */
import * as Data from "effect/Data"

/** The version was set a second time, even to the same number. */
export class MultipleVersionSpecifications extends Data.TaggedError("MultipleVersionSpecifications")<{
  readonly requested: string
  readonly emulated: string
}> {
  override get message(): string {
    return "multiple version specifications"
  }
}

/** The version was set after something had already depended on it. */
export class VersionAlreadyRead extends Data.TaggedError("VersionAlreadyRead")<{
  readonly requested: string
}> {
  override get message(): string {
    return `can't set version ${this.requested} after the version has been read`
  }
}

/** The number is not that of a present or past version. */
export class UnknownVersion extends Data.TaggedError("UnknownVersion")<{ readonly requested: string }> {
  override get message(): string {
    return `can't emulate version ${this.requested}`
  }
}
