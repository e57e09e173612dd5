/** Starts HiGHS, the solver behind `glpk` and `lpsolve`, whether or not the application is bundled. */
import type { Highs, InitOptions } from "highs"
import type { Loader } from "./embeddedHighs.js"

declare const WebAssembly: {
  compile: (binary: ArrayBuffer) => Promise<object>
  instantiate: (module: object, imports: object) => Promise<object>
}

/** The loader turns the object that it is given into the instance, so each call needs a new one. */
const silent = (): InitOptions => ({ print: () => {}, printErr: () => {} })

const unzipped = (base64: string): Promise<ArrayBuffer> => {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length)
  for (let at = 0; at < bytes.length; at++) bytes[at] = text.charCodeAt(at)
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer()
}

const startEmbedded = async (load: Loader, binary: string): Promise<Highs> => {
  const module = await WebAssembly.compile(await unzipped(binary))
  // The hook has no way to report a failure, and the loader would wait for ever.
  return new Promise((resolve, reject) => {
    load({
      ...silent(),
      instantiateWasm: (imports, receive) =>
        void WebAssembly.instantiate(module, imports).then(receive).catch(reject),
    }).then(resolve, reject)
  })
}

/**
 * Gives a new instance. It rejects if the optional package highs is not installed. If the package is there but cannot
 * start, as in a bundle, the embedded copy takes its place.
 */
export const loadHighs = async (): Promise<Highs> => {
  const installed = await import("highs")
  try {
    // The package describes its ES module with CommonJS types, which put the loader one level too deep.
    return await (installed.default as unknown as Loader)(silent())
  } catch (failure) {
    const { embeddedHighs } = await import("./embeddedHighs.js")
    if (embeddedHighs === undefined) throw failure
    return startEmbedded(embeddedHighs.load, embeddedHighs.binary)
  }
}
