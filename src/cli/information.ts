/** What the command can print instead of running a program. */
import * as Effect from "effect/Effect"
import * as Code from "../code/Code.js"
import * as Library from "../machine/Library.js"
import * as Version from "../services/Version.js"
import { type LoadingCode, loadCode } from "./search.js"

const lineWidth = 79

/** A row of the table of libraries, with its names wrapped within their column. */
const row = (label: string, names: ReadonlyArray<string>): string => {
  const lines: Array<string> = []
  let line = label
  for (const name of names) {
    if (line.length + 1 + name.length > lineWidth && line.length > label.length) {
      lines.push(line)
      line = " ".repeat(label.length)
    }
    line += ` ${name}`
  }
  return [...lines, line].join("\n")
}

const libraryTable: Effect.Effect<string> = Effect.map(Library.available, (functions) => {
  const libraries = [...new Set(functions.map(({ library }) => library))].sort()
  const width = Math.max("library".length, ...libraries.map((library) => library.length))
  const rows = libraries.map((label) =>
    row(
      label.padEnd(width),
      functions
        .filter(({ library }) => library === label)
        .map(({ name }) => name)
        .sort(),
    ),
  )
  return ["", `${"library".padEnd(width)} functions`, `${"-".repeat(width)} ---------`, ...rows, "\n"].join(
    "\n",
  )
})

const versionNotice: Effect.Effect<string, never, Version.Version> = Effect.map(
  Version.version,
  (version) =>
    `avram version ${version}\nThis is avram-effect, Dennis Furey's virtual machine rewritten in TypeScript.\n`,
)

/** The text for `--external-libraries`, `--version`, or both. */
export const describe = (wanted: {
  readonly libraries: boolean
  readonly version: boolean
}): Effect.Effect<string, never, Version.Version> =>
  Effect.gen(function* () {
    return (wanted.libraries ? yield* libraryTable : "") + (wanted.version ? yield* versionNotice : "")
  })

/** The text for `--show-code`. */
export const showCode = (codeFile: string): LoadingCode<string> =>
  Effect.map(loadCode(codeFile), (program) => `${Code.show(program)}\n`)
