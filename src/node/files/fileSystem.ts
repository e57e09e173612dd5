/** Node's files: the platform's `FileSystem`, and the two things that the library does with files outside it. */
import * as NodeFs from "node:fs"
import { FileSystem } from "@effect/platform/FileSystem"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as Context from "effect/Context"
import * as Layer from "effect/Layer"
import { DirectRead, type DirectReader } from "../../files/parameters/directRead.js"
import { CopyAttributes } from "../../files/writing/attributes.js"
import { copyAttributes } from "./attributes.js"

const read: DirectReader["read"] = (path, maxSize) => {
  try {
    const status = NodeFs.statSync(path, { throwIfNoEntry: false })
    if (!status?.isFile() || status.size > maxSize) return undefined
    // Should the file have become a pipe since, the flag keeps the open from blocking.
    const descriptor = NodeFs.openSync(path, NodeFs.constants.O_RDONLY | NodeFs.constants.O_NONBLOCK)
    try {
      // Asking for a byte more than its size, and not getting it, shows that the file ends there.
      const buffer = new Uint8Array(status.size + 1)
      const count = NodeFs.readSync(descriptor, buffer, 0, buffer.length, 0)
      return count === status.size ? { bytes: buffer.subarray(0, count), modified: status.mtime } : undefined
    } finally {
      NodeFs.closeSync(descriptor)
    }
  } catch {
    return undefined
  }
}

/** The real `FileSystem`, with `CopyAttributes` and `DirectRead` for it. */
export const layerFiles: Layer.Layer<FileSystem> = Layer.map(NodeFileSystem.layer, (context) =>
  context.pipe(
    Context.add(CopyAttributes, copyAttributes),
    Context.add(DirectRead, { fileSystem: Context.get(context, FileSystem), read }),
  ),
)
