/**
 * Keeps images as files in a folder. An image is a cache of one program's memoised calls, saved for its later runs
 * (`format.ts`).
 *
 * A machine believes the answers in an image, so whoever can write one decides what the program gives. An image is
 * therefore read only if it is a regular file that this user owns and nobody else can write.
 *
 * Processes may share the folder with no lock. A file is written under a temporary name and then renamed, so a reader
 * sees the old image or the new one, and the last writer wins. It is not flushed: if a crash tears it, its checksum fails.
 */
import type { PlatformError } from "@effect/platform/Error"
import type { File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { temporaryBeside } from "../../files/writing/temporaryName.js"

/** The names of images, and of the temporary files that become them. No other file in the folder is touched. */
const OUR_NAMES = /^(?:[\da-f]{16}\.image|\.[\da-f]{16}\.image\.\w*\.new)$/

const WRITABLE_BY_OTHERS = 0o022

/** Each file counts for at least this share of the folder's bound, so the number of files is bounded too. */
const LEAST_SHARE = 1 / 256

const pathOf = (folder: string, name: string): string => `${folder}/${name}.image`

/** The user who owns the files that this process makes. `FileSystem` has no call for that, so this makes one and looks. */
export const currentUser = (fs: FileSystem): Effect.Effect<number | undefined, PlatformError> =>
  Effect.scoped(Effect.flatMap(fs.makeTempDirectoryScoped(), fs.stat)).pipe(
    Effect.map(({ uid }) => Option.getOrUndefined(uid)),
  )

/**
 * The bytes of an image, or undefined if the file is too large or is not to be trusted. `user` gives this user's id.
 */
export const readImage = Effect.fnUntraced(function* (
  fs: FileSystem,
  folder: string,
  name: string,
  maxBytes: number,
  user: Effect.Effect<number | undefined, PlatformError>,
): Effect.fn.Return<Uint8Array | undefined, PlatformError> {
  const path = pathOf(folder, name)
  // Opening a named pipe would wait for ever.
  if ((yield* fs.stat(path)).type !== "File") return undefined
  return yield* Effect.scoped(
    Effect.gen(function* () {
      const file = yield* fs.open(path)
      // The open file is what is checked, since the name could be given to another at any moment.
      const { size, mode, uid } = yield* file.stat
      if (size > maxBytes || (mode & WRITABLE_BY_OTHERS) !== 0) return undefined
      if (Option.getOrUndefined(uid) !== (yield* user)) return undefined
      const bytes = new Uint8Array(Number(size))
      for (let filled = 0, count = -1; filled < bytes.length && count !== 0; filled += count)
        count = Number(yield* file.read(bytes.subarray(filled)))
      return bytes
    }),
  )
})

const lastUseOf = ({ atime, mtime }: File.Info): number =>
  Math.max(...[atime, mtime].map((time) => Option.getOrUndefined(time)?.getTime() ?? 0))

/** Removes the images that were used longest ago, until the rest fit in `maxBytes`. The one at `newest` stays. */
const prune = Effect.fnUntraced(function* (fs: FileSystem, folder: string, newest: string, maxBytes: number) {
  const files: Array<{ readonly path: string; readonly size: number; readonly lastUse: number }> = []
  for (const name of yield* fs.readDirectory(folder)) {
    const path = `${folder}/${name}`
    // Another process may have removed the file since the listing.
    const info = OUR_NAMES.test(name) ? yield* Effect.option(fs.stat(path)) : Option.none()
    if (Option.isNone(info)) continue
    const lastUse = path === newest ? Infinity : lastUseOf(info.value)
    files.push({ path, size: Math.max(Number(info.value.size), LEAST_SHARE * maxBytes), lastUse })
  }
  let total = 0
  for (const { path, size } of files.toSorted((a, b) => b.lastUse - a.lastUse))
    if ((total += size) > maxBytes) yield* Effect.ignore(fs.remove(path))
})

/** Saves an image for its owner's eyes only, and keeps the folder's images within `maxFolderBytes`. */
export const writeImage = Effect.fnUntraced(function* (
  fs: FileSystem,
  folder: string,
  name: string,
  bytes: Uint8Array,
  maxFolderBytes: number,
): Effect.fn.Return<void, PlatformError> {
  const path = pathOf(folder, name)
  const temporary = temporaryBeside(path, "new")
  yield* fs.makeDirectory(folder, { recursive: true, mode: 0o700 })
  yield* fs.writeFile(temporary, bytes, { flag: "wx", mode: 0o600 }).pipe(
    Effect.zipRight(fs.rename(temporary, path)),
    Effect.onError(() => Effect.ignore(fs.remove(temporary))),
  )
  yield* prune(fs, folder, path, maxFolderBytes)
})
