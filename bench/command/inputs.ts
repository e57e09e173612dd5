/** The programs and data of the file benchmarks, made afresh from a fixed seed. */
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import { ByteChannel, Code, FormattedInput, RawFile, Testing, Tree } from "avram-effect"

const firstFile = Code.field(Code.pointer("head", "head", "head", "tail"))

export const programs = {
  identity: Code.identity,
  reverse: Code.reverse,
  first: Code.left,
  /** In parameter mode, copies the first file to standard output. */
  copy: Code.couple(Code.couple(Code.constant(Tree.join(Tree.unit, null)), firstFile), Code.constant(null)),
}

/** Lines of random letters and blanks, of up to 120 characters. */
export const text = (size: number): Uint8Array => {
  const bytes = new Uint8Array(size)
  let state = 1
  const below = (bound: number): number =>
    ((state = (Math.imul(state, 1103515245) + 12345) | 0) >>> 8) % bound
  for (let at = 0, left = 60; at < size; at++) {
    bytes[at] = left-- === 0 ? 10 : below(6) === 0 ? 32 : 97 + below(26)
    if (left < 0) left = below(121)
  }
  return bytes
}

export const rawFile = (tree: Tree.Tree): Uint8Array => {
  const sink = ByteChannel.collector()
  Effect.runSync(Effect.provide(RawFile.write(sink, tree), Testing.layer()))
  return sink.bytes()
}

/** A raw file of about this size, holding a list of strings. */
export const rawData = (size: number): Uint8Array => {
  const BYTES_PER_CHARACTER = 2.7
  const lines = FormattedInput.linesOf(text(Math.round(size / BYTES_PER_CHARACTER)))
  return rawFile(Effect.runSync(Effect.provide(lines, Testing.layer())))
}

export const saved = (folder: string, name: string, bytes: Uint8Array): string => {
  writeFileSync(join(folder, name), bytes)
  return join(folder, name)
}

export const nils = (length: number): Tree.Tree => Tree.fromIterable(Array.from({ length }, () => null))
