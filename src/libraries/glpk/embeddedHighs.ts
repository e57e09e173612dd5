/**
 * A copy of the package highs that survives bundling.
 *
 * The package reads its WebAssembly from a file beside its loader, and bundlers leave that file behind. No way of
 * importing the file works in every bundler without configuration. So the build (`scripts/library.mjs`) replaces this
 * module in `dist/` by one that holds the loader and the binary as plain JavaScript.
 */
import type { Highs, InitOptions } from "highs"

/** Starts an instance of HiGHS. `instantiateWasm` is Emscripten's hook for supplying the binary. */
export type Loader = (
  options: InitOptions & {
    readonly instantiateWasm?: (imports: object, receive: (instance: object) => void) => void
  },
) => Promise<Highs>

/** The loader, and its binary as gzip in base 64. It is undefined in the sources, and so in the `avram` command. */
export const embeddedHighs: { readonly load: Loader; readonly binary: string } | undefined = undefined
