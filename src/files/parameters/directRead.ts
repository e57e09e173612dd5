/**
 * A short cut for the input files of parameter mode, of which a command line may name thousands. Through `FileSystem`, a
 * small file takes four asynchronous calls, and each costs many times what the system call inside it does.
 */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Context from "effect/Context"

/** The contents of a file, and when it was last changed, if that is known. */
export interface Contents {
  readonly bytes: Uint8Array
  readonly modified: Date | undefined
}

/** A host's way to read small files without its `FileSystem`. */
export interface DirectReader {
  /** The `FileSystem` that this stands in for. Where the application provides another, this must not be used. */
  readonly fileSystem: FileSystem
  /**
   * Reads a regular file of at most `maxSize` bytes, synchronously. For any other file, and after any failure, it gives
   * undefined, and the caller goes the usual way.
   */
  readonly read: (path: string, maxSize: number) => Contents | undefined
}

/** The host's {@link DirectReader}, if it has one. */
export class DirectRead extends Context.Reference<DirectRead>()("avram-effect/DirectRead", {
  defaultValue: (): DirectReader | undefined => undefined,
}) {}
