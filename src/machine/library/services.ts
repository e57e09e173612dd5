/**
 * The services that can change a program's results. Part of a program's work may be sent to a worker in another thread
 * only if the worker can be given the same ones.
 */
import type * as Limits from "../../services/Limits.js"
import type { Provided } from "./provided.js"

/** The values that a machine read from its context when it was made. */
export interface Services {
  /** The version of avram that is emulated. */
  readonly version: string
  /** The libraries whose functions the program may call. */
  readonly libraries: ReadonlyArray<Provided>
  readonly limits: Limits.Settings
  /**
   * If `Profile.gather` is collecting a profile, its rows, which count the work in each profiled part of the program.
   */
  readonly rows: object | undefined
}
