/** The Ursala compiler rebuilds its 25 libraries and itself, which must come out as they are in the checkout. */
import { execFileSync } from "node:child_process"
import { cpSync, mkdtempSync, readdirSync, readFileSync, utimesSync } from "node:fs"
import { join } from "node:path"
import { columns, stop, target } from "../targets.js"
import { inputs, ours, ursalaFolder } from "./comparison.js"

/** The compiler's version message holds this file's date. */
const DATED = { file: "for.fun", date: new Date("2010-08-07T00:44:31Z") }

const secondsFor = ([program, ...first]: ReadonlyArray<string>): number => {
  const ursala = ursalaFolder()
  const cwd = mkdtempSync(join(inputs, "bootstrap-"))
  cpSync(join(ursala, "src"), cwd, { recursive: true })
  cpSync(join(ursala, "bin/fun"), join(cwd, "fun"))
  utimesSync(join(cwd, DATED.file), DATED.date, DATED.date)
  const products = ["fun", ...readdirSync(cwd).filter((name) => name.endsWith(".avm"))]
  const before = products.map((name) => readFileSync(join(cwd, name)))
  const lines = readFileSync(join(cwd, "bootstrap"), "utf8").matchAll(/^avram (.*)$/gm)

  const start = performance.now()
  let announced = ""
  for (const [, line] of lines) {
    const words = line!.split(" ").filter((word) => word !== '"$@"')
    announced += execFileSync(program!, [...first, "--jail", ...words], {
      cwd,
      env: { ...process.env, TZ: "UTC" },
    }).toString()
  }
  const seconds = (performance.now() - start) / 1000
  for (const [index, name] of products.entries())
    if (!announced.includes(`\`${name}'`) || !readFileSync(join(cwd, name)).equals(before[index]!))
      stop(`The bootstrap did not rebuild ${name} as it was.`)
  return seconds
}

/** Beside another build of this command, if AVRAM_BASELINE names its `bin.js`. */
export const bootstrap = async (): Promise<void> => {
  const { AVRAM_BASELINE } = process.env
  const own = secondsFor(ours)
  const other = AVRAM_BASELINE === undefined ? Number.NaN : secondsFor([process.execPath, AVRAM_BASELINE])
  columns(
    "the bootstrap, baseline and ours",
    other.toFixed(0),
    own.toFixed(0),
    `${(other / own).toFixed(1)}x`,
  )
  if (AVRAM_BASELINE !== undefined) target("the bootstrap: speed over the baseline", other / own, ">=", 2)
}
