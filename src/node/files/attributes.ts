// Node has no call for ACLs or extended attributes, so GNU cp copies them. Where that is missing, nothing is vouched for.
import { execFile } from "node:child_process"
import { existsSync } from "node:fs"
import * as Effect from "effect/Effect"
import type { Copy } from "../../files/writing/attributes.js"

// Some versions of cp leave the ACL that a new file has from its directory. `ls` marks that with a plus.
const script = `cp --attributes-only --preserve=mode,ownership,xattr -T -- "$1" "$2" && exec ls -dnq -- "$1" "$2"`

/** Of a line from `ls`: the mode, the number of links, the owner and the group. */
const accessIn = (line = ""): string => line.split(/ +/, 4).join()

export const copyAttributes: Copy = (from, to) =>
  Effect.async<boolean>((resume) => {
    const refuse = () => resume(Effect.succeed(false))
    // The application's `FileSystem` need not be the real one.
    if (process.platform !== "linux" || !existsSync(to)) return refuse()
    try {
      execFile(
        "/bin/sh",
        ["-c", script, "sh", from, to],
        { env: { PATH: "/usr/bin:/bin" } },
        (error, listing) => {
          const [first, second] = listing.split("\n")
          resume(Effect.succeed(error === null && accessIn(first) === accessIn(second)))
        },
      )
    } catch {
      refuse()
    }
  }).pipe(Effect.uninterruptible) // or cp could make the file again after its removal
