/**
 * Where a machine finds and leaves images, which carry a program's memoised calls from one run to the next
 * (`format.ts`). `ImageCache.layer` provides the store, and without it no image is read or made.
 */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"

/** A place for images. Neither operation fails, because a run does just as well without an image. */
export interface Store {
  /** The size of the largest image to read or make. */
  readonly maxBytes: number
  /**
   * The bytes that were saved under a name, or undefined if there are none that can be trusted. They start at a
   * multiple of four in their buffer, so that they can be read as words.
   */
  readonly read: (name: string) => Effect.Effect<Uint8Array | undefined>
  /** Runs `making` in the background, and saves what it gives. The store's layer waits for that before it closes. */
  readonly save: (name: string, making: Effect.Effect<Uint8Array | undefined>) => Effect.Effect<void>
}

/** The store that a new machine takes from its context. */
export class ImageStore extends Context.Reference<ImageStore>()("avram-effect/ImageStore", {
  defaultValue: (): Store | undefined => undefined,
}) {}
