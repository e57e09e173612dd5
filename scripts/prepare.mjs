// npm's `prepare` script: builds the package when it is installed from a checkout or from git.
//
// A global installation from git needs two repairs. npm clones the repository, and runs a second npm in the clone to
// fetch the build's tools. That second npm wrongly inherits `--global`, and so:
//
// - It fetches no tools. This script then runs `npm ci` itself.
// - It replaces the installation's folder by a link to the clone, which is about to be deleted. This script puts an
//   empty folder back. Any dependency that had been unpacked there would be lost, so package.json lists one in
//   `bundleDependencies`, which makes npm unpack this package before all of its dependencies.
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
