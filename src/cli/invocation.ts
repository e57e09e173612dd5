/**
 * The arguments and environment of a run, with every byte kept.
 *
 * Node decodes both as UTF-8 and replaces what is not. A word that it has damaged is read again from /proc.
 * Each of that word's bytes above 127 becomes the lone surrogate U+DC00 + byte, which `Parameters` turns back.
 */
import { readFileSync } from "node:fs"

/** The environment variables, by name. */
export type Environment = Readonly<Record<string, string | undefined>>

/** All that the command is given when it starts. */
export interface Invocation {
  /** The arguments after the command's own name. */
  readonly words: ReadonlyArray<string>
  readonly environment: Environment
}

const escapeBase = 0xdc00

const isDamaged = (text: string | undefined): boolean => text?.includes("\ufffd") ?? false

const decode = (latin1: string): string => {
  const text = Buffer.from(latin1, "latin1").toString()
  return isDamaged(text)
    ? latin1.replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(escapeBase + byte.charCodeAt(0)))
    : text
}

const readOriginals = (file: "cmdline" | "environ"): ReadonlyArray<string> | undefined => {
  try {
    return readFileSync(`/proc/self/${file}`, "latin1").split("\0").slice(0, -1).map(decode)
  } catch {
    return undefined // A system without /proc keeps Node's reading.
  }
}

const exactWords = (words: ReadonlyArray<string>): ReadonlyArray<string> =>
  words.some(isDamaged) ? (readOriginals("cmdline")?.slice(-words.length) ?? words) : words

const exactEnvironment = (environment: Environment): Environment => {
  const settings = Object.values(environment).some(isDamaged) ? readOriginals("environ") : undefined
  return settings === undefined
    ? environment
    : Object.fromEntries(settings.map((setting) => setting.split(/=(.*)/s, 2)))
}

/** How this process was started. */
export const currentInvocation = (): Invocation => ({
  words: exactWords(process.argv.slice(2)),
  environment: exactEnvironment({ ...process.env }),
})
