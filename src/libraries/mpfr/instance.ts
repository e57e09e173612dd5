/**
 * Starts gmp-wasm with a stack that is large enough.
 *
 * The package is built with a stack of 64 KiB and no check on it. GMP overruns that from about 50,000 bits of
 * precision, into its own tables, and then aborts, hangs or is wrong. The stack pointer is not exported, so
 * its first value is changed in the binary on the way to the compiler, and the heap beneath it is set aside.
 */
import type { GMPFunctions, GMPLib } from "gmp-wasm"

/** The highest aligned address that can be written in the three bytes that the original takes. */
const STACK_TOP = 0xf_fff0

const GLOBAL_SECTION = 6

/** How that section starts: one global, a mutable i32, set by `i32.const`. */
const STACK_POINTER = [1, 0x7f, 1, 0x41]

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

declare const WebAssembly: { compile: (binary: Uint8Array) => Promise<unknown> }

/** `init` compiles before it first waits, so no other code can run while `compile` is replaced. */
const initWithRaisedStack = (init: () => Promise<GMPLib>): Promise<GMPLib> => {
  const { compile } = WebAssembly
  WebAssembly.compile = (binary) => {
    raiseStack(binary)
    return compile(binary)
  }
  try {
    return init()
  } finally {
    WebAssembly.compile = compile
  }
}

/** The first block of a fresh heap reaches from the old top of the stack to beyond the new one. */
const reserveStack = (gmp: GMPFunctions): GMPFunctions => {
  gmp.malloc(STACK_TOP)
  return gmp
}

export const instantiate = async (): Promise<GMPFunctions> => {
  // Not the package's main file, whose one instance an application may be using as well.
  const build = await import("gmp-wasm/dist/index.umd.min.js")
  const { binding } = await initWithRaisedStack((build.default ?? build).init)
  return reserveStack(binding)
}

/** Puts a fresh instance behind the same binding. */
export const restart = async (gmp: GMPFunctions): Promise<void> => {
  await gmp.reset()
  reserveStack(gmp)
}
