// Builds the package as npm installs it.
//
// For a global installation from git, npm runs a second npm in the clone to fetch the build's tools, and that one is
// global too. It fetches nothing, and it replaces the folder that the first is filling with a link to the clone, which
// is about to be deleted. Both are put right here. For the same reason package.json bundles one small dependency:
// npm then unpacks this package before the others, which would otherwise be lost with that folder.
import { execFileSync } from "node:child_process"
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs"
import { dirname, join } from "node:path"

const root = dirname(import.meta.dirname)
const {
  _PACOTE_NO_PREPARE_: isGitClone,
  npm_config_global_prefix: prefix,
  npm_package_name: name,
} = process.env

if (isGitClone && prefix && name) {
  const installed = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", name)
  if (existsSync(installed) && lstatSync(installed).isSymbolicLink() && realpathSync(installed) === root) {
    unlinkSync(installed)
    mkdirSync(installed)
  }
}

if (!["esbuild", "typescript"].every((tool) => existsSync(join(root, "node_modules", tool)))) {
  const local = [
    "--global=false",
    "--location=project",
    `--prefix=${root}`,
    "--include=dev",
    "--include=optional",
  ]
  execFileSync(
    process.execPath,
    [process.env.npm_execpath, "ci", ...local, "--ignore-scripts", "--no-audit"],
    {
      cwd: root,
      stdio: ["ignore", 2, 2],
    },
  )
}

await import("./build.mjs")
