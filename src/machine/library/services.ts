/** The services that can change a program's results. Work may go to another thread only if these can go with it. */
import type * as Limits from "../../services/Limits.js"
import type { Provided } from "./provided.js"

/** The values that a machine read from its context when it was made. */
export interface Services {
  /** The version of avram that is emulated. */
  readonly version: string
  readonly libraries: ReadonlyArray<Provided>
  readonly limits: Limits.Settings
  /** The rows of the profile, if `Profile.gather` is collecting one. */
  readonly rows: object | undefined
}
