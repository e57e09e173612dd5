/** Reads the compiler and its libraries from a checkout of Ursala. Nothing else in this folder knows that layout. */
import { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import { buildTree } from "../data/treeReader.js"
import { type CantRead, InvalidLibrary, type MemoryOverflow } from "../errors/Errors.js"
import { recognizing } from "../files/dataFile.js"
import { openForReading } from "../files/fileSource.js"
import { readToEnd } from "../files/receiving.js"
import { sliced } from "../scheduler/slicing.js"
import type { Tree } from "../tree/Tree.js"

/** What compiling needs from a checkout. */
export interface Checkout {
  readonly compiler: Tree
  /** The bytes of each compiled library, by its name without `.avm`. They come to about 3 MB in all. */
  readonly libraries: ReadonlyMap<string, Uint8Array>
}

/** Where the compiled libraries are. Of two with the same name, the one in the earlier folder wins. */
const LIBRARY_FOLDERS = ["src", "lib"]

/** Reads a whole file. A failure to close it is ignored, since all of it has been read, so this needs no `Reporter`. */
export const readFile = (path: string): Effect.Effect<Uint8Array, CantRead | MemoryOverflow, FileSystem> =>
  Effect.scoped(
    Effect.flatMap(
      openForReading(path, () => Effect.void),
      readToEnd,
    ),
  )

/** The tree in the bytes of a compiled file, which must hold nothing else but a preamble. */
export const treeInFile = (
  path: string,
  bytes: Uint8Array,
): Effect.Effect<Tree, InvalidLibrary | MemoryOverflow> =>
  Effect.gen(function* () {
    const file = yield* sliced(() => recognizing(bytes))
    if (file !== undefined) return yield* buildTree(file.decoder)
    return yield* new InvalidLibrary({ filename: path, detail: "it is not a data file" })
  })

/** Reads all that compiling will need, so that a compile touches no file. */
export const readCheckout: (
  folder: string,
) => Effect.Effect<Checkout, CantRead | InvalidLibrary | MemoryOverflow, FileSystem> = Effect.fnUntraced(
  function* (folder: string) {
    const fs = yield* FileSystem
    const root = folder === "" ? "." : folder.replace(/\/$/, "")
    const compilerPath = `${root}/bin/fun`
    const compiler = yield* treeInFile(compilerPath, yield* readFile(compilerPath))
    const libraries = new Map<string, Uint8Array>()
    for (const place of LIBRARY_FOLDERS) {
      // If a folder is missing, the compiler will say so when a source uses one of its libraries.
      for (const file of yield* Effect.orElseSucceed(fs.readDirectory(`${root}/${place}`), () => [])) {
        const name = /^(\w+)\.avm$/.exec(file)?.[1]
        if (name !== undefined && !libraries.has(name))
          libraries.set(name, yield* readFile(`${root}/${place}/${file}`))
      }
    }
    return { compiler, libraries }
  },
)
