// Checks the ```ts blocks of the README, of docs/ and of the JSDoc in src/, each as a module of its own.
// All are type-checked. One that is followed by a ```text block is run, and must print that text. One that imports
// @effect/vitest is run as a test.
import { spawnSync } from "node:child_process"
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"

const root = dirname(import.meta.dirname)
// Inside the package, so that "avram-effect" and its subpaths resolve to the built dist/.
const folder = join(root, `dist-docs-${process.pid}`)

const filesIn = (name) =>
  readdirSync(join(root, name), { recursive: true, encoding: "utf8" }).map((file) => `${name}/${file}`)

/** A page as it stands, or a source file without the asterisks that begin the lines of its JSDoc. */
const markdownOf = (page) => {
  const text = readFileSync(join(root, page), "utf8")
  return page.endsWith(".md") ? text : text.replace(/^ +\*(?: |$)/gm, "")
}

const BLOCK = /^```(?:ts|typescript)\n([^]*?)^```(?:\n\n```text\n([^]*?)^```)?/gm

const blocks = ["README.md", ...filesIn("docs"), ...filesIn("src")]
  .filter((page) => /\.(md|ts)$/.test(page))
  .flatMap((page) => {
    const text = markdownOf(page)
    return Array.from(text.matchAll(BLOCK), ({ 1: code, 2: output, index: offset }, index) => ({
      name: `${page.replaceAll("/", "-")}.${index + 1}${code.includes('"@effect/vitest"') ? ".test" : ""}`,
      // Padded, so that an error's line number is the page's.
      code: `${"\n".repeat(text.slice(0, offset).split("\n").length)}${code}\nexport {}\n`,
      output,
    }))
  })

const config = {
  extends: "../tsconfig.json",
  compilerOptions: { declaration: false, noUnusedLocals: false, rootDir: ".", outDir: "built" },
  include: ["*.ts"],
}

const succeeds = (...words) => spawnSync("npx", words, { cwd: folder, stdio: "inherit" }).status === 0

const printsItsOutput = ({ name, output }) => {
  const options = { cwd: folder, encoding: "utf8", timeout: 60_000 }
  const { status, stdout, stderr } = spawnSync(process.execPath, [`built/${name}.js`], options)
  if (status === 0 && stdout === output) return true
  console.error(
    `${name} should print:\n${output}but it ended with ${status}, and printed:\n${stdout}${stderr}`,
  )
  return false
}

mkdirSync(folder)
try {
  for (const { name, code } of blocks) writeFileSync(join(folder, `${name}.ts`), code)
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config))
  writeFileSync(
    join(folder, "vitest.config.mjs"),
    `export default { test: { include: ["built/*.test.js"] } }`,
  )
  const withOutput = blocks.filter(({ output }) => output !== undefined)
  const passed =
    succeeds("tsc") && withOutput.map(printsItsOutput).every(Boolean) && succeeds("vitest", "run")
  if (passed)
    console.log(`${blocks.length} blocks type-check, and ${withOutput.length} print what their pages show.`)
  process.exitCode = passed ? 0 : 1
} finally {
  rmSync(folder, { recursive: true })
}
