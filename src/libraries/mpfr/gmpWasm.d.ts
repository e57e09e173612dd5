// Types for the build of gmp-wasm that `instance.ts` imports, which comes with none.
declare module "gmp-wasm/dist/index.umd.min.js" {
  import type * as Main from "gmp-wasm"

  // Node gives a CommonJS module's exports as the default, and bundlers give them by name.
  const exports: typeof Main | undefined
  export default exports
  export const init: typeof Main.init
}
