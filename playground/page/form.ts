/** What the user has chosen, typed and dropped. */
import type { Example, Job, Mode, NamedBytes } from "../messages.js"
import { byId, make, sizeOf } from "./elements.js"

const form = byId("job", HTMLFormElement)
const source = byId("source", HTMLSelectElement)
const code = byId("code", HTMLTextAreaElement)
const mode = byId("mode", HTMLSelectElement)
const text = byId("text", HTMLTextAreaElement)
const textName = byId("text-name", HTMLInputElement)
const stdin = byId("stdin", HTMLSelectElement)
const words = byId("words", HTMLInputElement)
const memory = byId("memory", HTMLInputElement)

const MODES: ReadonlyArray<Mode> = ["filter", "lines", "parameters"]
/** An option's value that names a file begins with this. */
const FILE = "file:"

const files = new Map<string, Uint8Array<ArrayBuffer>>()
let examples: ReadonlyArray<Example> = []

const fileIn = ({ value }: HTMLSelectElement): NamedBytes | undefined => {
  const bytes = value.startsWith(FILE) ? files.get(value.slice(FILE.length)) : undefined
  return bytes && { name: value.slice(FILE.length), bytes }
}

const refresh = (): void => {
  form.dataset.mode = mode.value
  form.dataset.source = fileIn(source) ? "file" : "code"
}

const listFiles = (): void => {
  for (const select of [source, stdin]) {
    const { value } = select
    select
      .querySelector("optgroup.files")
      ?.replaceChildren(...Array.from(files.keys(), (name) => new Option(name, FILE + name)))
    select.value = value
    if (select.value === "") select.value = "typed"
  }
  byId("files", HTMLUListElement).replaceChildren(
    ...Array.from(files, ([name, bytes]) => {
      const remove = Object.assign(make("button", "", "×"), { type: "button", ariaLabel: `Remove ${name}` })
      remove.addEventListener("click", () => {
        files.delete(name)
        listFiles()
      })
      return make("li", "", make("span", "", name), make("small", "", sizeOf(bytes.length)), remove)
    }),
  )
  refresh()
}

const prepareForUrsala = (): void => {
  source.value = `${FILE}fun`
  mode.value = "parameters"
  textName.value = "program.fun"
  words.value = "std nat program.fun --main='squares iota 10' --cast %nL"
  text.value = "#import std\n#import nat\n\n#library+\n\nsquares = * product+ ~&iiX\n"
}

/** Keeps files, and takes one for the program if it was offered as that, or if it plainly is. */
const take = async (given: ReadonlyArray<File>, isProgram: boolean): Promise<void> => {
  for (const file of given) files.set(file.name, new Uint8Array(await file.arrayBuffer()))
  listFiles()
  const [first, second] = given
  const isLoneCode = second === undefined && first?.name.endsWith(".avm") && !fileIn(source)
  if (given.some(({ name }) => name === "fun")) prepareForUrsala()
  else if (first !== undefined && (isProgram || isLoneCode)) source.value = FILE + first.name
  refresh()
}

const showExample = (): void => {
  const example = examples[Number(source.value)]
  if (example !== undefined) {
    code.value = example.code
    mode.value = example.mode
    text.value = example.text
    words.value = ""
    stdin.value = "typed"
  }
  refresh()
}

export const offerExamples = (given: ReadonlyArray<Example>): void => {
  if (examples.length > 0) return
  examples = given
  source
    .querySelector("optgroup.examples")
    ?.append(...given.map(({ title }, index) => new Option(title, String(index))))
  if (code.value === "" && !fileIn(source)) source.value = "0"
  showExample()
}

/** Splits at blanks, apart from those in quotes. */
const wordsIn = (line: string): Array<string> =>
  Array.from(line.matchAll(/(?:"[^"]*"|'[^']*'|\S)+/g), ([word]) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"),
  )

export const currentJob = (): Job => {
  const typed = new TextEncoder().encode(text.value)
  const named = new Map(files).set(textName.value, typed)
  return {
    program: fileIn(source) ?? {
      name: "the pasted code",
      bytes: new TextEncoder().encode(`${code.value.trim()}\n`),
    },
    mode: MODES.find((each) => each === mode.value) ?? "filter",
    stdin: fileIn(stdin)?.bytes ?? typed,
    files: Array.from(named, ([name, bytes]) => ({ name, bytes })),
    words: wordsIn(words.value),
    memory: memory.valueAsNumber * 2 ** 20,
  }
}

export const watchForm = (onProblem: (message: string) => void): void => {
  const accept = (list: FileList | null | undefined, isProgram: boolean): void =>
    void take(Array.from(list ?? []), isProgram).catch(() =>
      onProblem("A file could not be read. Drop files, and not folders."),
    )
  source.addEventListener("change", showExample)
  mode.addEventListener("change", refresh)
  code.addEventListener("input", () => (source.value = "typed"))
  for (const id of ["program-file", "data-files"]) {
    const input = byId(id, HTMLInputElement)
    input.addEventListener("change", () => {
      accept(input.files, id === "program-file")
      input.value = ""
    })
  }
  document.addEventListener("dragover", (event) => event.preventDefault())
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return
    event.preventDefault()
    accept(
      event.dataTransfer.files,
      event.target instanceof Element && event.target.closest("#program") !== null,
    )
  })
}
