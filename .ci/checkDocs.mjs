// Type-checks each ```ts block of the README and docs/ as a module of its own.
import { spawnSync } from "node:child_process"
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"

const root = dirname(import.meta.dirname)
// Inside the package, so that "avram-effect" and its subpaths resolve to the built dist/.
const folder = join(root, `dist-docs-${process.pid}`)
const pages = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)]

const blocks = pages
  .filter((page) => page.endsWith(".md"))
  .flatMap((page) => {
    const text = readFileSync(join(root, page), "utf8")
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
