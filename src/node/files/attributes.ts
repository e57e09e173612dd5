/**
 * Copies a file's owner, group, mode and extended attributes on Linux, where an ACL is one of those attributes. Node has no
 * call for attributes, so this uses the optional package @napi-rs/xattr. Without that package, and on other systems, it
 * reports that it could not copy them, and the file is written in place.
 */
import * as NodeFs from "node:fs"
import type * as Xattr from "@napi-rs/xattr"
import * as Effect from "effect/Effect"
import type { Copy } from "../../files/writing/attributes.js"

/** The name is in a variable to hide it from an application's bundler, which would fail on the package's native code. */
const PACKAGE: string = "@napi-rs/xattr"

let loading: Promise<typeof Xattr> | undefined

/** Everything about a file that a rename would lose. */
interface Metadata {
  readonly uid: number
  readonly gid: number
  readonly mode: number
  readonly attributes: ReadonlyMap<string, Buffer>
}

const metadataOf = async (xattr: typeof Xattr, path: string): Promise<Metadata> => {
  const { uid, gid, mode } = await NodeFs.promises.lstat(path)
  const attributes = new Map<string, Buffer>()
  for (const name of await xattr.listAttributes(path)) {
    // The package gives null for any error.
    const value = await xattr.getAttribute(path, name)
    if (value === null) throw new Error(`can't read the attribute ${name} of ${path}`)
    attributes.set(name, value)
  }
  return { uid, gid, mode, attributes }
}

const hasAttribute = ({ attributes }: Metadata, name: string, value: Buffer): boolean =>
  attributes.get(name)?.equals(value) ?? false

const areSame = (one: Metadata, other: Metadata): boolean =>
  one.uid === other.uid &&
  one.gid === other.gid &&
  one.mode === other.mode &&
  one.attributes.size === other.attributes.size &&
  Array.from(one.attributes).every(([name, value]) => hasAttribute(other, name, value))

const copy = async (from: string, to: string): Promise<boolean> => {
  const xattr = await (loading ??= import(/* @vite-ignore */ /* webpackIgnore: true */ PACKAGE))
  // The application's `FileSystem` need not be the real one. Then `to` does not exist here, and nothing is changed.
  const [wanted, present] = await Promise.all([metadataOf(xattr, from), metadataOf(xattr, to)])
  // The owner comes first and the mode last, because a change of owner clears some bits of the mode.
  if (wanted.uid !== present.uid || wanted.gid !== present.gid)
    await NodeFs.promises.lchown(to, wanted.uid, wanted.gid)
  // A new file can have attributes already, such as an ACL that it inherits from its folder.
  for (const name of present.attributes.keys())
    if (!wanted.attributes.has(name)) await xattr.removeAttribute(to, name)
  for (const [name, value] of wanted.attributes)
    if (!hasAttribute(present, name, value)) await xattr.setAttribute(to, name, value)
  await NodeFs.promises.chmod(to, wanted.mode & 0o7777)
  // The system can leave a change out without failing, as it does the set-group-ID bit of a group that we are not in.
  return areSame(wanted, await metadataOf(xattr, to))
}

/** The host's {@link Copy}. Any failure, from a missing package to a refused call, gives false. */
export const copyAttributes: Copy = (from, to) =>
  process.platform === "linux"
    ? Effect.promise(() => copy(from, to).catch(() => false))
    : Effect.succeed(false)
