import type * as Limits from "../../services/Limits.js"
import type { Provided } from "./provided.js"

/** What a machine took from its context that can change a program's results. */
export interface Services {
  readonly version: string
  readonly libraries: ReadonlyArray<Provided>
  readonly limits: Limits.Settings
  /** The rows of the profile, if one is being gathered. */
  readonly rows: object | undefined
}
