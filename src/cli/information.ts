/** What the command prints about itself: its version, and the table of library functions. */
import * as Effect from "effect/Effect"
import * as Library from "../machine/Library.js"
import * as Version from "../services/Version.js"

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
