// Checks that the imports of src/ run one way and in no circle, and that only node/ and cli/ depend on Node.
import { readdirSync, readFileSync } from "node:fs"
import { basename, dirname, join, relative } from "node:path"

const src = join(dirname(import.meta.dirname), "src")

/** A folder imports from itself and from earlier rows. */
const rows = [
  ["tree"],
  ["errors"],
  ["effectInternals"],
  ["scheduler"],
  ["bytes", "telemetry"],
  ["services"],
  ["data"],
  ["code"],
  ["files"],
  ["machine"],
  ["ursala"],
  ["interaction"],
  ["libraries"],
  ["parallel"],
  ["tcp"],
  ["schemas"],
  ["node", "testing"],
  ["cli"],
]
const rowOf = (folder) => rows.findIndex((row) => row.includes(folder))
const folderOf = (file) => file.split("/")[0]

const objection = (file, specifier) => {
  const from = folderOf(file)
  if (!specifier.startsWith(".")) {
    if (/^(effect|@effect\/[^/]+)$/.test(specifier)) return "import by subpath: a barrel is slow to load"
    const needsNode = /^(node:|@effect\/platform-node|@lydell\/)/.test(specifier)
    return needsNode && from !== "node" && from !== "cli"
      ? "only node/ and cli/ may depend on Node"
      : undefined
  }
  const to = folderOf(relative(src, join(src, dirname(file), specifier)))
  if (to === from) return undefined
  if (rowOf(to) === -1 || rowOf(to) >= rowOf(from)) return `${from}/ may not import from ${to}`
  if (from === "cli" && !/^[A-Z]/.test(basename(specifier))) return "cli/ uses public modules only"
  return undefined
}

const importsIn = (text) =>
  Array.from(
    text.matchAll(/^(?:import|export) (?:type )?(?:[\w\s{},*$]+ from )?"([^"]+)"|\bimport\("([^"]+)"/gm),
    ([, fixed, dynamic]) => fixed ?? dynamic,
  )

const files = readdirSync(src, { recursive: true, encoding: "utf8" }).filter((file) => /\/.*\.ts$/.test(file))
const imports = new Map(files.map((file) => [file, importsIn(readFileSync(join(src, file), "utf8"))]))

/** Imports of types count too. Each circle is named once, by the import that closes it. */
const visited = new Set()
const circlesFrom = (file, path) => {
  if (path.includes(file)) return [`a circle: ${[...path.slice(path.indexOf(file)), file].join(" -> ")}`]
  if (visited.has(file)) return []
  visited.add(file)
  return (imports.get(file) ?? [])
    .filter((specifier) => specifier.startsWith("."))
    .flatMap((specifier) =>
      circlesFrom(join(dirname(file), specifier).replace(/\.js$/, ".ts"), [...path, file]),
    )
}

const misplaced = files.flatMap((file) =>
  rowOf(folderOf(file)) === -1
    ? [`src/${file}: its folder has no place in the order of imports`]
    : imports.get(file).flatMap((specifier) => {
        const reason = objection(file, specifier)
        return reason === undefined ? [] : [`src/${file} imports "${specifier}": ${reason}`]
      }),
)
const problems = [...misplaced, ...files.flatMap((file) => circlesFrom(file, []))]

console.log(
  problems.length > 0
    ? problems.join("\n")
    : `The imports of ${files.length} files run one way, in no circle.`,
)
process.exitCode = problems.length > 0 ? 1 : 0
