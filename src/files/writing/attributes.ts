/**
 * The service through which an overwrite gives its new file the metadata of the old one.
 *
 * A file is normally overwritten by writing a new one and renaming that over it, which would otherwise lose the old
 * file's owner and permissions.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"

/**
 * Gives the file `to` the owner, group, mode, ACL and extended attributes of the file `from`. The result is true only if
 * the two are then known to have the same ones.
 */
export type Copy = (from: string, to: string) => Effect.Effect<boolean>

/**
 * The platform's `FileSystem` cannot see ACLs or extended attributes, so the layer for a host such as Node provides
 * this. The default always answers false, and existing files are then written in place, which keeps their metadata.
 */
export class CopyAttributes extends Context.Reference<CopyAttributes>()("avram-effect/CopyAttributes", {
  defaultValue: (): Copy => () => Effect.succeed(false),
}) {}
