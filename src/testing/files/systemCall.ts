/** Turns an operation on the disk in memory into an effect that fails as Node's file system does. */
import { type PlatformError, SystemError, type SystemErrorReason } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { strerror } from "../../errors/strerror.js"
import type { Disk, Node, Outcome } from "./memoryDisk.js"

const reasons: Readonly<Record<string, SystemErrorReason>> = {
  EACCES: "PermissionDenied",
  EBUSY: "Busy",
  EEXIST: "AlreadyExists",
  EISDIR: "BadResource",
  ELOOP: "BadResource",
  ENOENT: "NotFound",
  ENOTDIR: "BadResource",
}

const systemError = (method: string, path: string, code: string): SystemError => {
  const description = `${code}: ${strerror(code)}`
  return new SystemError({
    module: "FileSystem",
    method,
    pathOrDescriptor: path,
    reason: reasons[code] ?? "Unknown",
    description,
    cause: Object.assign(new Error(description), { code }),
  })
}

/** Runs one operation. It first sets the disk's time from the `Clock`, so that a `TestClock` decides the times of files. */
export const systemCall = <A>(
  disk: Disk,
  method: string,
  path: string,
  operation: () => Outcome<A>,
): Effect.Effect<A, PlatformError> =>
  Effect.clockWith((clock) => {
    disk.now = new Date(clock.unsafeCurrentTimeMillis())
    return Either.mapLeft(operation(), (code) => systemError(method, path, code))
  })

const typeBits = { File: 0o100000, Directory: 0o040000, SymbolicLink: 0o120000 }

/** What `stat` says of a node. */
export const infoOf = (node: Node): FileSystem.File.Info => ({
  type: node.type,
  mode: typeBits[node.type] | node.mode,
  size: FileSystem.Size(node.type === "File" ? node.size : 0),
  mtime: Option.some(node.modified),
  dev: 0,
  ino: Option.some(node.ino),
  atime: Option.none(),
  birthtime: Option.none(),
  rdev: Option.none(),
  nlink: Option.none(),
  uid: Option.none(),
  gid: Option.none(),
  blksize: Option.none(),
  blocks: Option.none(),
})
