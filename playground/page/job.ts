/** Turns a draft into a job for the worker. */
import type { Job } from "../messages.js"
import type { Draft } from "./draft.js"

/** What an empty field stands for. index.html shows the same as placeholders. */
const TEXT_NAME = "input.txt"
const MEMORY_MIB = 512
const MOST_MEMORY_MIB = 2048

/** Splits at blanks, apart from those in quotes. */
const wordsIn = (line: string): Array<string> =>
  Array.from(line.matchAll(/(?:"[^"]*"|'[^']*'|\S)+/g), ([word]) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"),
  )

/** A whole number, whose digits may be in groups of three. It is NaN for any other text. */
const countIn = (field: string, whenEmpty: number): number => {
  const text = field.trim()
  if (text === "") return whenEmpty
  return /^\d+(?:[,_ ]\d{3})*$/.test(text) ? Number(text.replace(/\D/g, "")) : Number.NaN
}

/** The job, or a sentence that says which field is in the way. Fields that the mode hides are ignored. */
export const jobOf = (draft: Draft, files: ReadonlyMap<string, Uint8Array<ArrayBuffer>>): Job | string => {
  const { mode, programFile } = draft
  const stdinFile = mode === "value" ? "" : draft.stdinFile
  const missing = [programFile, stdinFile].find((name) => name !== "" && !files.has(name))
  if (missing !== undefined)
    return `Drop the file ${missing} on the page. Files do not come with a link, or survive a reload.`

  const textName = (mode === "parameters" && draft.textName.trim()) || TEXT_NAME
  if (/^\.\.?$|[/\0]/.test(textName))
    return `The text cannot have the file name ${textName}. Choose one with no folder.`
  const budget = mode === "value" ? countIn(draft.budget, Infinity) : Infinity
  if (Number.isNaN(budget)) return "The budget must be a whole number of steps, or empty for no limit."
  const memory = countIn(draft.memory, MEMORY_MIB)
  if (!(memory >= 1 && memory <= MOST_MEMORY_MIB))
    return `The memory limit must be a whole number from 1 to ${MOST_MEMORY_MIB}.`

  const typed = new TextEncoder().encode(draft.text)
  // A dropped file takes the place of a text with the same name.
  const readable = mode === "parameters" ? new Map([[textName, typed], ...files]) : []
  return {
    program: programFile === "" ? draft.program : { name: programFile, bytes: files.get(programFile)! },
    mode,
    argument: draft.argument,
    budget,
    stdin: files.get(stdinFile) ?? typed,
    files: Array.from(readable, ([name, bytes]) => ({ name, bytes })),
    words: wordsIn(draft.words),
    memory: memory * 2 ** 20,
  }
}
