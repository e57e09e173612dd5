/** Finds and reads the files that a command line names, trying the directories and suffixes that the C avram tries. */
import { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { asReadOf, readWhole } from "../fileSource.js"
import { reasonOf } from "../hostFile.js"
import * as FileName from "../FileName.js"
import { CantRead, type MemoryOverflow } from "../../errors/Errors.js"
import { Limits } from "../../services/Limits.js"
import type { Reporter } from "../../services/Reporter.js"
import { type Contents, DirectRead } from "./directRead.js"
import { isUtf8 } from "./words.js"

/** A file that has been found and read. */
export interface Found extends Contents {
  readonly path: string
}

/** Where {@link findInput} looks. */
export interface SearchOptions {
  /** The value of `AVMINPUTS`. */
  readonly searchPath: string | undefined
  /** The suffix from `-.EXT`, which is tried before the usual ones. */
  readonly extension: string | undefined
}

type Search<A> = Effect.Effect<A, CantRead | MemoryOverflow, FileSystem | Reporter>

const defaultSearchPath =
  ".:/usr/local/lib/avm:/usr/lib/avm:/lib/avm:/opt/avm:/opt/lib/avm" +
  ":/usr/local/share/avm:/usr/share/avm:/share/avm:/opt/share/avm"

/** A name that begins with one of these is not looked for along the search path. */
const anchors = [
  FileName.currentDirectoryPrefix,
  FileName.parentDirectoryPrefix,
  FileName.rootDirectoryPrefix,
]

const baseName = (path: string): string => path.slice(path.lastIndexOf(FileName.pathSeparator) + 1)

const isAbsence = (reason: string): boolean => reason === "ENOENT" || reason === "ENOTDIR"

/** A direct read holds up the event loop, so it is for files of up to this many bytes. */
const LARGEST_DIRECT = 1 << 16

/** Reads the first path that can be read. If none can, the error gives the reason for the first one that exists. */
export const readFirst = (name: string, paths: Iterable<string>): Search<Found> =>
  Effect.gen(function* () {
    if (!isUtf8(name)) return yield* new CantRead({ filename: name, reason: "the name is not UTF-8" })
    const fs = yield* FileSystem
    const direct = yield* DirectRead
    const { inputSize, memory } = yield* Limits
    let reason = "ENOENT"
    for (const path of name === "" ? [] : paths) {
      const small =
        direct?.fileSystem === fs ? direct.read(path, Math.min(LARGEST_DIRECT, inputSize, memory)) : undefined
      if (small !== undefined)
        return { ...small, path, bytes: yield* asReadOf(path, Effect.succeed(small.bytes)) }
      const status = yield* Effect.either(fs.stat(path))
      if (Either.isLeft(status) && reasonOf(status.left) === "ENOENT") {
        if (isAbsence(reason)) reason = "ENOENT"
        continue
      }
      const info = Either.getOrUndefined(status)
      const read = yield* Effect.either(readWhole(path, info))
      if (Either.isRight(read))
        return { path, bytes: read.right, modified: info && Option.getOrUndefined(info.mtime) }
      if (read.left._tag === "MemoryOverflow") return yield* read.left
      if (isAbsence(reason)) reason = read.left.reason
    }
    return yield* new CantRead({ filename: name, reason })
  })

/** The paths that a name may stand for, in the order in which they are tried. Usually only the first is needed. */
function* candidates(name: string, { searchPath, extension }: SearchOptions): Generator<string, void> {
  const hasSuffix = baseName(name).replace(/^\.+/, "").includes(".")
  const suffixes = hasSuffix ? [""] : ["", ...(extension === undefined ? [] : [extension]), ".avm", ".fun"]
  if (anchors.some((anchor) => name.startsWith(anchor))) return yield* suffixes.map((suffix) => name + suffix)
  for (const directory of (searchPath || defaultSearchPath).split(":"))
    if (directory !== "") yield* suffixes.map((suffix) => directory + FileName.pathSeparator + name + suffix)
}

/** Reads an input file, trying each directory in turn, and in each the suffixes if the name has none. */
export const findInput = (name: string, options: SearchOptions): Search<Found> =>
  Effect.suspend(() => readFirst(name, candidates(name, options)))
