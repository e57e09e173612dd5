/** Implements the platform's `FileSystem` over the disk in memory. */
import { BadArgument, type PlatformError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Faults } from "./faults.js"
import {
  type Disk,
  descendants,
  type Node,
  type Outcome,
  type Place,
  permit,
  READ,
  WRITE,
} from "./memoryDisk.js"
import { openFile } from "./memoryFile.js"
import { infoOf, systemCall } from "./systemCall.js"

/** Checks POSIX's rules for renaming a node over whatever is at another place. */
const mayReplace = (source: Place<Node>, { node, path }: Place): Outcome<void> => {
  const isFolder = source.node.type === "Directory"
  if (isFolder && path.startsWith(`${source.path}/`)) return Either.left("EINVAL")
  if (node === undefined) return Either.void
  if (node.type !== "Directory") return isFolder ? Either.left("ENOTDIR") : Either.void
  if (!isFolder) return Either.left("EISDIR")
  return node.entries.size > 0 ? Either.left("ENOTEMPTY") : Either.void
}

/** A `FileSystem` that fails with the codes that Node's would, and also wherever `faults` says so. */
export const makeFileSystem = (disk: Disk, faults: Faults): FileSystem.FileSystem => {
  const at = <A>(method: string, path: string, use: (place: Place<Node>) => Outcome<A>, last?: "link") =>
    systemCall(disk, method, path, () => Either.flatMap(disk.find(path, last), use))

  const withFile = <A>(
    path: string,
    options: FileSystem.OpenFileOptions,
    use: (file: FileSystem.File) => Effect.Effect<A, PlatformError>,
  ) =>
    Effect.flatMap(openFile(disk, faults, path, options), ({ file, close }) => Effect.tap(use(file), close))

  const readFile = (path: string) =>
    withFile(path, { flag: "r" }, (file) =>
      Effect.map(
        file.readAlloc(Number.MAX_SAFE_INTEGER),
        Option.getOrElse(() => new Uint8Array(0)),
      ),
    )

  const writeFile = (path: string, data: Uint8Array, options?: FileSystem.WriteFileOptions) =>
    withFile(path, { ...options, flag: options?.flag ?? "w" }, (file) => file.writeAll(data))

  const makeDirectory = (path: string, { recursive, mode }: FileSystem.MakeDirectoryOptions = {}) =>
    systemCall(disk, "makeDirectory", path, () =>
      recursive ? disk.createFolders(path, mode) : disk.create(path, disk.newFolder(mode)),
    )

  const remove = (path: string, { recursive, force }: FileSystem.RemoveOptions = {}) =>
    systemCall(disk, "remove", path, () =>
      Either.match(disk.find(path, "link"), {
        onLeft: (code) => (force && code === "ENOENT" ? Either.void : Either.left(code)),
        onRight: (place) =>
          place.node.type === "Directory" && !recursive
            ? Either.left("ERR_FS_EISDIR")
            : disk.put(place, undefined),
      }),
    )

  const rename = (from: string, to: string) =>
    systemCall(disk, "rename", from, () =>
      Either.gen(function* () {
        const source = yield* disk.find(from, "link")
        const target = yield* disk.locate(to, "link")
        if (source.node === target.node) return
        yield* mayReplace(source, target)
        yield* faults.check("NoPermission", target.path)
        yield* permit(target.folder, WRITE)
        yield* disk.put(source, undefined)
        yield* disk.put(target, source.node)
      }),
    )

  let temporaries = 0
  const makeTempDirectory = ({ directory, prefix = "" }: FileSystem.MakeTempDirectoryOptions = {}) =>
    Effect.suspend(() => {
      const path = `${directory ?? "/tmp"}/${prefix}${++temporaries}`
      return Effect.as(makeDirectory(path, { recursive: directory === undefined }), path)
    })

  const makeTempDirectoryScoped = (options?: FileSystem.MakeTempDirectoryOptions) =>
    Effect.acquireRelease(makeTempDirectory(options), (path) =>
      Effect.orDie(remove(path, { recursive: true })),
    )

  const emptyFileIn = (options?: FileSystem.MakeTempFileOptions) => (folder: string) => {
    const path = `${folder}/file${options?.suffix ?? ""}`
    return Effect.as(writeFile(path, new Uint8Array(0)), path)
  }

  const unsupported = (method: string) =>
    new BadArgument({ module: "FileSystem", method, description: "not available for files in memory" })

  return FileSystem.make({
    access: (path, { readable, writable } = {}) =>
      at("access", path, (place) =>
        Either.andThen(
          readable || writable ? faults.check("NoPermission", place.path) : Either.void,
          permit(place.node, (readable ? READ : 0) | (writable ? WRITE : 0)),
        ),
      ),
    chmod: (path, mode) => at("chmod", path, ({ node }) => Either.right(void (node.mode = mode & 0o7777))),
    chown: (path) => at("chown", path, () => Either.void),
    copy: () => unsupported("copy"),
    copyFile: (from, to) => Effect.flatMap(readFile(from), (bytes) => writeFile(to, bytes)),
    link: (from, to) =>
      at("link", from, ({ node }) =>
        node.type === "Directory" ? Either.left("EPERM") : disk.create(to, node),
      ),
    makeDirectory,
    makeTempDirectory,
    makeTempDirectoryScoped,
    makeTempFile: (options) => Effect.flatMap(makeTempDirectory(options), emptyFileIn(options)),
    makeTempFileScoped: (options) => Effect.flatMap(makeTempDirectoryScoped(options), emptyFileIn(options)),
    open: (path, options) =>
      Effect.map(
        Effect.acquireRelease(openFile(disk, faults, path, options), ({ close }) => Effect.orDie(close)),
        ({ file }) => file,
      ),
    readDirectory: (path, { recursive } = {}) =>
      at("readDirectory", path, ({ node }) =>
        node.type !== "Directory"
          ? Either.left("ENOTDIR")
          : Either.map(permit(node, READ), () =>
              Array.from(recursive ? descendants(node) : node.entries, ([name]) => name).sort(),
            ),
      ),
    readFile,
    readLink: (path) =>
      at(
        "readLink",
        path,
        ({ node }) => (node.type === "SymbolicLink" ? Either.right(node.target) : Either.left("EINVAL")),
        "link",
      ),
    realPath: (path) => at("realPath", path, (place) => Either.right(place.path)),
    remove,
    rename,
    stat: (path) => at("stat", path, ({ node }) => Either.right(infoOf(node))),
    symlink: (target, path) =>
      systemCall(disk, "symlink", path, () => disk.create(path, disk.newLink(target))),
    truncate: (path, length) => withFile(path, { flag: "r+" }, (file) => file.truncate(length)),
    utimes: (path, _accessed, modified) =>
      at("utimes", path, ({ node }) => {
        node.modified = typeof modified === "number" ? new Date(modified * 1000) : modified
        return Either.void
      }),
    watch: () => Stream.fail(unsupported("watch")),
    writeFile,
  })
}
