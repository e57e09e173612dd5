import * as Context from "effect/Context"
import * as Effect from "effect/Effect"

/** Gives a new file the owner, group, mode, ACL and extended attributes of another, and says whether it has them all. */
export type Copy = (from: string, to: string) => Effect.Effect<boolean>

/** `FileSystem` cannot see an ACL or an extended attribute, so only a host can vouch for a copy. */
export class CopyAttributes extends Context.Reference<CopyAttributes>()("avram-effect/CopyAttributes", {
  defaultValue: (): Copy => () => Effect.succeed(false),
}) {}
