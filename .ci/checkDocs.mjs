// Type-checks each ```ts block of the README, of docs/ and of the JSDoc in src/, as a module of its own.
import { spawnSync } from "node:child_process"
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"

const root = dirname(import.meta.dirname)
// Inside the package, so that "avram-effect" and its subpaths resolve to the built dist/.
const folder = join(root, `dist-docs-${process.pid}`)
const filesIn = (name) => readdirSync(join(root, name), { recursive: true }).map((file) => `${name}/${file}`)

/** A page as it stands, or a source file without the asterisks that begin the lines of its JSDoc. */
const markdownOf = (page) => {
  const text = readFileSync(join(root, page), "utf8")
  return page.endsWith(".md") ? text : text.replace(/^ +\*(?: |$)/gm, "")
}

const blocks = ["README.md", ...filesIn("docs"), ...filesIn("src")]
  .filter((page) => /\.(md|ts)$/.test(page))
  .flatMap((page) => {
    const text = markdownOf(page)
    return Array.from(text.matchAll(/^```(?:ts|typescript)\n([^]*?)^```/gm), (match, index) => ({
      name: `${page.replaceAll("/", "-")}.${index + 1}.ts`,
      // Padded, so that an error's line number is the page's.
      code: `${"\n".repeat(text.slice(0, match.index).split("\n").length)}${match[1]}\nexport {}\n`,
    }))
  })

const config = {
  extends: "../tsconfig.json",
  compilerOptions: { noEmit: true, declaration: false, noUnusedLocals: false, rootDir: "." },
  include: ["."],
}

mkdirSync(folder)
try {
  for (const { name, code } of blocks) writeFileSync(join(folder, name), code)
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config))
  const { status } = spawnSync("npx", ["tsc"], { cwd: folder, stdio: "inherit" })
  if (status === 0) console.log(`${blocks.length} blocks of code in the documentation type-check.`)
  process.exitCode = status ?? 1
} finally {
  rmSync(folder, { recursive: true })
}
