/**
 * Lets a program keep what it has learnt from one process to the next.
 *
 * A machine remembers the answers to costly calls. A large program, such as the Ursala compiler, spends most of a short
 * run on calls that are the same every time. With this cache those answers are saved to a file, called an image, and
 * the next process starts from it. Results are the same with and without it. `docs/cache.md` has the rules.
 */
import { FileSystem } from "@effect/platform/FileSystem"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { CodeCache } from "../files/parameters/codeCache.js"
import { recallFrom } from "./image/codeFiles.js"
import { currentUser, readImage, writeImage } from "./image/folder.js"
import { ImageStore, type Store } from "./image/store.js"

/** The bounds on what the cache keeps, in bytes. */
export interface Options {
  /** For one image: 24 MiB by default. */
  readonly imageSize?: number | undefined
  /** For all the images in the folder: 256 MiB by default. Those that were used longest ago are removed first. */
  readonly folderSize?: number | undefined
}

/**
 * Keeps images in a folder, which is made when the first is saved.
 *
 * Provide it to `Machine.load`, `Typed.load` or `Ursala.layerCompiler`, and keep it open while the program is in use.
 * An image is saved in the background after a call that has learnt much, and closing the layer waits for that. Every
 * `Machine.apply` under this layer looks for an image too, which is a waste for a short one.
 *
 * An image can hold pieces of the program's inputs, so its file is private to its owner. One that is damaged, that
 * someone else owns or that cannot be written is ignored, with a message at the debug level of Effect's logger.
 *
 * @example
 * ```ts
 * import { ImageCache, Machine, NodeAvram, Parameters, Tree } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const main = Effect.gen(function* () {
 *   const solve = yield* Machine.load(yield* Parameters.loadCode("solver.avm"))
 *   yield* solve(Tree.natural(42))
 * })
 *
 * NodeAvram.runMain(Effect.provide(main, ImageCache.layer(".cache/avram")))
 * ```
 */
export const layer = (
  folder: string,
  { imageSize = 24 * 2 ** 20, folderSize = 256 * 2 ** 20 }: Options = {},
): Layer.Layer<never, never, FileSystem> =>
  Layer.scopedContext(
    Effect.gen(function* () {
      const fs = yield* FileSystem
      const scope = yield* Scope.Scope
      const user = currentUser(fs)
      const ignore = (error: unknown) =>
        Effect.as(Effect.logDebug("the image cache was not used", error), undefined)
      const write = (name: string, bytes: Uint8Array | undefined) =>
        bytes === undefined
          ? Effect.void
          : Effect.catchAll(writeImage(fs, folder, name, bytes, folderSize), ignore)
      const maxBytes = Math.min(imageSize, folderSize) || 0
      const store: Store = {
        maxBytes,
        read: (name) => Effect.catchAll(readImage(fs, folder, name, maxBytes, user), ignore),
        // The fiber cannot be interrupted, so closing the scope waits for it.
        save: (name, making) =>
          Effect.flatMap(making, (bytes) => write(name, bytes)).pipe(
            Effect.forkIn(scope),
            Effect.uninterruptible,
            Effect.asVoid,
          ),
      }
      return Context.make(ImageStore, store).pipe(Context.add(CodeCache, recallFrom(store)))
    }),
  )
