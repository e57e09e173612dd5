/**
 * Makes instances of the WebAssembly binary in gmp-wasm. The package itself starts one instance and hides the binary,
 * but we must be able to replace an instance at once if a call aborts or is cut short.
 *
 * The binary has a stack of 64 KiB and no check on it. From about 50,000 bits of precision GMP overruns that into its
 * own tables, and then aborts, hangs or is wrong. The stack pointer is not exported, so we patch its initial value
 * before compiling, and reserve the part of the heap that the larger stack covers.
 */
import type { GMPFunctions, GMPLib } from "gmp-wasm"

/** The highest aligned address that can be written in the three bytes that the original takes. */
const STACK_TOP = 0xf_fff0

/** The id of the section that declares a binary's global variables. */
const GLOBAL_SECTION = 6

/** How that section starts: one global, a mutable i32, set by `i32.const`. */
const STACK_POINTER = [1, 0x7f, 1, 0x41]

/**
 * Patches the stack pointer's initial value. A binary is an 8-byte header and then sections, each with an id and a
 * length.
 */
const raiseStack = (binary: Uint8Array): void => {
  let at = 8
  const readLength = (): number => {
    const byte = binary[at++]!
    return byte < 0x80 ? byte : (byte & 0x7f) + 0x80 * readLength()
  }
  while (at < binary.length) {
    const section = binary[at++]
    const length = readLength()
    if (
      section === GLOBAL_SECTION &&
      length === 8 &&
      STACK_POINTER.every((byte, i) => binary[at + i] === byte)
    ) {
      binary.set([(STACK_TOP & 0x7f) | 0x80, ((STACK_TOP >> 7) & 0x7f) | 0x80, STACK_TOP >> 14], at + 4)
      return
    }
    at += length
  }
  throw new Error("gmp-wasm's stack pointer is not where it was expected")
}

interface Exports extends Record<string, unknown> {
  readonly memory: { readonly buffer: ArrayBuffer }
  readonly _initialize: () => void
  readonly g_malloc: (size: number) => number
  readonly g_free: (block: number) => void
}

declare const WebAssembly: {
  compile: (binary: Uint8Array) => Promise<object>
  Instance: new (module: object, imports: object) => { readonly exports: Exports }
}

/**
 * Captures the binary, by replacing `WebAssembly.compile` while the package's `init` runs. `init` compiles before it
 * first waits, so no other code can see the replacement.
 */
const binaryOf = (init: () => Promise<GMPLib>): Uint8Array => {
  const { compile } = WebAssembly
  let taken: Uint8Array = new Uint8Array(0)
  WebAssembly.compile = (binary) => {
    taken = binary
    return Promise.reject(new Error("only the binary was wanted"))
  }
  try {
    init().catch(() => {})
    return taken
  } finally {
    WebAssembly.compile = compile
  }
}

/** MPFR's functions in one instance, with that instance's allocator and memory. */
export type Binding = Pick<
  GMPFunctions,
  Extract<keyof GMPFunctions, `mpfr_${string}`> | "malloc" | "free" | "mem" | "memView"
>

const abort = (): never => {
  throw new Error("gmp-wasm aborted")
}

const bindingOf = (module: object): Binding => {
  const viewMemory = (): object =>
    Object.assign(binding, {
      mem: new Uint8Array(exports.memory.buffer),
      memView: new DataView(exports.memory.buffer),
    })
  const { exports } = new WebAssembly.Instance(module, {
    env: { emscripten_notify_memory_growth: viewMemory },
    wasi_snapshot_preview1: { proc_exit: abort, fd_write: abort, fd_seek: abort, fd_close: abort },
  })
  // The binary calls each `mpfr_name` of the package's binding `r_name`.
  const binding: object = { malloc: exports.g_malloc, free: exports.g_free }
  for (const [name, value] of Object.entries(exports))
    if (name.startsWith("r_")) Object.assign(binding, { [`mpfr_${name.slice(2)}`]: value })
  exports._initialize()
  // The first block of a fresh heap reaches from the old top of the stack to beyond the new one.
  exports.g_malloc(STACK_TOP)
  return viewMemory() as Binding
}

const compile = async (): Promise<object> => {
  // Not the package's main file, which an application may be using as well.
  const build = await import("gmp-wasm/dist/index.umd.min.js")
  const binary = binaryOf((build.default ?? build).init)
  raiseStack(binary)
  return WebAssembly.compile(binary)
}

let compiled: Promise<object> | undefined

/** Compiles the binary, once for the process, and gives a function that makes a fresh instance. */
export const prepare = async (): Promise<() => Binding> => {
  const module = await (compiled ??= compile())
  return () => bindingOf(module)
}
