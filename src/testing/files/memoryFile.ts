/** Opens a file on the disk in memory, and implements the platform's `File` for it. */
import type { PlatformError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import type { Faults } from "./faults.js"
import { type Disk, type Node, type Outcome, permit, READ, resize, WRITE } from "./memoryDisk.js"
import { infoOf, systemCall } from "./systemCall.js"

/** A `File` and the effect that closes it. The platform's `File` has no `close`, and leaves that to its scope. */
export interface OpenFile {
  readonly file: FileSystem.File
  readonly close: Effect.Effect<void, PlatformError>
}

const accessOf = (flag: FileSystem.OpenFlag) => ({
  reads: flag.startsWith("r") || flag.endsWith("+"),
  writes: flag !== "r",
  creates: !flag.startsWith("r"),
  empties: flag.startsWith("w"),
  appends: flag.startsWith("a"),
  exclusive: flag.includes("x"),
})
type Access = ReturnType<typeof accessOf>

const handleFor = (disk: Disk, faults: Faults, path: string, node: Node, access: Access): OpenFile => {
  let position = 0
  let closed = false

  const call = <A>(method: string, allowed: boolean, operation: () => Outcome<A>) =>
    systemCall(disk, method, path, () => (closed || !allowed ? Either.left("EBADF") : operation()))

  const take = (count: number) =>
    call("read", access.reads, () => {
      if (node.type !== "File") return Either.left("EISDIR")
      const bytes = node.buffer.slice(position, Math.min(node.size, position + count))
      position += bytes.length
      return Either.right(bytes)
    })

  const write = (bytes: Uint8Array) =>
    call("write", access.writes, () => {
      if (node.type !== "File") return Either.left("EISDIR")
      return Either.map(faults.check("NoSpace", path), () => {
        const start = access.appends ? node.size : position
        resize(node, Math.max(node.size, start + bytes.length))
        node.buffer.set(bytes, start)
        node.modified = disk.now
        if (!access.appends) position += bytes.length
        return FileSystem.Size(bytes.length)
      })
    })

  const file: FileSystem.File = {
    [FileSystem.FileTypeId]: FileSystem.FileTypeId,
    fd: FileSystem.FileDescriptor(node.ino),
    stat: call("stat", true, () => Either.right(infoOf(node))),
    sync: call("sync", true, () => Either.void),
    seek: (offset, from) =>
      Effect.sync(() => void (position = Number(offset) + (from === "start" ? 0 : position))),
    read: (buffer) =>
      Effect.map(take(buffer.length), (bytes) => {
        buffer.set(bytes)
        return FileSystem.Size(bytes.length)
      }),
    readAlloc: (size) =>
      Effect.map(
        take(Number(size)),
        Option.liftPredicate((bytes: Uint8Array) => bytes.length > 0),
      ),
    write,
    writeAll: (bytes) => Effect.asVoid(write(bytes)),
    truncate: (length = 0) =>
      call("truncate", true, () => {
        if (node.type !== "File" || !access.writes) return Either.left("EINVAL")
        resize(node, Number(length))
        node.modified = disk.now
        position = Math.min(position, node.size)
        return Either.void
      }),
  }

  const close = call("close", true, () => {
    closed = true
    return access.writes ? faults.check("FailedClose", path) : Either.void
  })
  return { file, close }
}

/** POSIX's `open`. The caller must close the file. */
export const openFile = (
  disk: Disk,
  faults: Faults,
  path: string,
  { flag = "r", mode }: FileSystem.OpenFileOptions = {},
): Effect.Effect<OpenFile, PlatformError> =>
  systemCall(disk, "open", path, () =>
    Either.gen(function* () {
      const access = accessOf(flag)
      const place = yield* disk.locate(path, access.exclusive ? "link" : "follow")
      const node = place.node ?? disk.newFile(mode)
      if (place.node === undefined && !access.creates) return yield* Either.left("ENOENT")
      if (place.node !== undefined && access.exclusive) return yield* Either.left("EEXIST")
      if (access.writes && (node.type === "Directory" || path.endsWith("/")))
        return yield* Either.left("EISDIR")
      yield* faults.check("NoPermission", place.path)
      yield* place.node === undefined
        ? disk.put(place, node)
        : permit(node, (access.reads ? READ : 0) | (access.writes ? WRITE : 0))
      if (access.empties && node.type === "File") {
        resize(node, 0)
        node.modified = disk.now
      }
      return handleFor(disk, faults, place.path, node, access)
    }),
  )
