// Builds the package as npm installs it. For a global installation from git, npm does not fetch the build's tools.
import { execFileSync } from "node:child_process"
import { existsSync } from "node:fs"
import { dirname, join } from "node:path"

const root = dirname(import.meta.dirname)

if (!["esbuild", "typescript"].every((name) => existsSync(join(root, "node_modules", name)))) {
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
