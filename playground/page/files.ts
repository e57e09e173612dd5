/** The files that the user has dropped on the page. They last until it is closed or reloaded. */
import type { NamedBytes } from "../messages.js"
import type { Draft } from "./draft.js"
import { button, byId, exactText, make, sizeOf } from "./elements.js"
import { ursala } from "./examples.js"

/** A larger program stays a file, and does not go into the editor and the address. */
const MOST_EDITED = 30_000

/** The files' contents, by name. */
export const files: Map<string, Uint8Array<ArrayBuffer>> = new Map()

/** What the page does about files. */
export interface FileHandlers {
  /** Opens a new draft, made from the present one. */
  readonly open: (change: (present: Draft) => Draft) => void
  readonly onChange: () => void
  readonly onProblem: (message: string) => void
}

const listFiles = (onChange: () => void): void => {
  const rows = Array.from(files, ([name, bytes]) => {
    const remove = button("×", () => {
      files.delete(name)
      listFiles(onChange)
      onChange()
    })
    remove.ariaLabel = `Remove ${name}`
    return make("li", "", make("span", "", name), make("small", "", sizeOf(bytes.length)), remove)
  })
  byId("files", HTMLUListElement).replaceChildren(...rows)
}

/** The fields that make a file the program. A small one becomes the editor's text, and any other joins `files`. */
export const asProgram = (
  { name, bytes }: NamedBytes,
  onChange: () => void,
): Pick<Draft, "program" | "programFile"> => {
  const text = bytes.length <= MOST_EDITED ? exactText(bytes) : undefined
  if (text !== undefined) return { program: text, programFile: "" }
  files.set(name, bytes)
  listFiles(onChange)
  return { program: "", programFile: name }
}

const take = async (
  given: ReadonlyArray<File>,
  isProgram: boolean,
  { open, onChange }: FileHandlers,
): Promise<void> => {
  const read = await Promise.all(
    given.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) })),
  )
  const hasCompiler = read.some(({ name }) => name === ursala.programFile)
  const program = isProgram && !hasCompiler ? read.shift() : undefined
  for (const { name, bytes } of read) files.set(name, bytes)
  listFiles(onChange)
  if (hasCompiler) open((present) => (present.programFile === ursala.programFile ? present : ursala))
  else if (program !== undefined) open((present) => ({ ...present, ...asProgram(program, onChange) }))
  else onChange()
}

/** Takes files that are dropped or chosen. One that is dropped on the program's panel becomes the program. */
export const watchFiles = (handlers: FileHandlers): void => {
  const accept = (list: FileList | null, isProgram: boolean): void =>
    void take(Array.from(list ?? []), isProgram, handlers).catch(() =>
      handlers.onProblem("A file could not be read. Drop files, and not folders."),
    )
  for (const id of ["program-file", "data-files"]) {
    const input = byId(id, HTMLInputElement)
    input.addEventListener("change", () => {
      accept(input.files, id === "program-file")
      input.value = ""
    })
  }
  document.addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault()
  })
  const onDrop = (event: DragEvent): void => {
    if (!event.dataTransfer?.files.length) return
    event.preventDefault()
    event.stopPropagation()
    accept(
      event.dataTransfer.files,
      event.target instanceof Element && event.target.closest("#program-panel") !== null,
    )
  }
  // This listener comes ahead of the editor's own, which would paste the file's text at the cursor.
  document.addEventListener("drop", onDrop, { capture: true })
}
