/** The error in configuring the limits. The error for passing one is `MemoryOverflow`, in `machine.ts`. */
import * as Data from "effect/Data"

/** The `AVRAM_LIMITS` environment variable cannot be understood. */
export class InvalidLimits extends Data.TaggedError("InvalidLimits")<{
  /** The setting at fault, as it was written. */
  readonly setting: string
  /** The cause, in words. */
  readonly detail: string
}> {
  override get message(): string {
    return `invalid setting "${this.setting}" in AVRAM_LIMITS; ${this.detail}`
  }
}
