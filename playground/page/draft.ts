/** A draft is a program and its input, as they stand in the form. Its encoded form is what follows `#` in the address. */
import { MODES, type Mode } from "../messages.js"

/** A draft with nothing in it. */
export const blank = {
  program: "",
  /** The dropped file that is the program, or empty if the editor's text is. */
  programFile: "",
  mode: "value" as Mode,
  argument: "",
  budget: "",
  text: "",
  textName: "",
  /** The dropped file that is standard input, or empty if the text is. */
  stdinFile: "",
  words: "",
  /** In MiB. */
  memory: "",
}

/** Every field is as it was typed, and may be invalid. */
export type Draft = Readonly<typeof blank>

/** The names of a draft's fields. */
export const FIELDS = Object.keys(blank) as ReadonlyArray<keyof Draft>

/** Makes a draft by asking for each field by its name. An unknown mode becomes the default one. */
export const draftFrom = (valueOf: (name: keyof Draft) => string): Draft => ({
  ...blank,
  ...Object.fromEntries(FIELDS.map((name) => [name, valueOf(name)])),
  mode: MODES.find((mode) => mode === valueOf("mode")) ?? blank.mode,
})

/** A draft as a query string, without its empty fields. Equal drafts give equal strings. */
export const encode = (draft: Draft): string =>
  String(new URLSearchParams(FIELDS.filter((name) => draft[name] !== "").map((name) => [name, draft[name]])))

/** Undoes {@link encode}. Any string gives some draft. */
export const decode = (encoded: string): Draft => {
  const fields = new URLSearchParams(encoded)
  return draftFrom((name) => fields.get(name) ?? "")
}
