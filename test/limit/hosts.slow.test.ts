// Running out of memory under the limits that a host sets, in real processes.
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { describe, expect, it } from "vitest"
import * as Code from "../../src/code/Code.js"
import * as Tree from "../../src/tree/Tree.js"
import { runaway } from "../machine/programs.js"
import { bundled, start, testFolder } from "../node/childProgram.js"
import { raw, repeated } from "../support/trees.js"

const bin = fileURLToPath(new URL("../../dist/bin.js", import.meta.url))
const longText = await bundled(new URL("longText.ts", import.meta.url))

const run = (limit: string, program: Tree.Tree) => {
  const folder = testFolder()
  writeFileSync(join(folder, "p"), raw(program))
  const script = `ulimit -t 50; unset NODE_OPTIONS; ${limit}; exec "$0" "$1" --jail -r p </dev/null`
  return start("bash", ["-c", script, process.execPath, bin], folder).ending
}

const overflow = {
  status: 1,
  signal: null,
  stdout: "",
  stderr: expect.stringMatching(/^(p: )?memory overflow\n$/),
}

const twice = Code.compose(Code.cat, Code.couple(Code.identity, Code.identity))
const nils = (doublings: number) =>
  Array.from({ length: doublings }).reduce<Code.Code>(
    (list) => Code.compose(twice, list),
    Code.constant(repeated(null, 1)),
  )

describe("in an old generation of 128 MB", () => {
  it("a text of 3 million characters overflows", async () => {
    const { ending } = start(process.execPath, ["--max-old-space-size=128", longText])
    expect(await ending).toMatchObject({ status: 1, stderr: "avram: memory overflow\n" })
  })

  const drawFrom = (doublings: number) =>
    run(
      "export NODE_OPTIONS=--max-old-space-size=128",
      Code.compose(Code.library("mtwist", "u_enum"), nils(doublings)),
    )

  it("a draw from a list of 2^21 items is made", async () => {
    expect(await drawFrom(21)).toEqual({ status: 0, signal: null, stdout: raw(null), stderr: "" })
  })

  it.each([22, 23])("a draw from a list of 2^%i items overflows", async (doublings) => {
    expect(await drawFrom(doublings)).toEqual(overflow)
  })

  it.each([21, 22])("a library's argument of 2^%i items overflows", async (doublings) => {
    const sum = Code.compose(Code.library("gslevu", "accel"), nils(doublings))
    expect(await run("export NODE_OPTIONS=--max-old-space-size=128", sum)).toEqual(overflow)
  })
})

describe.runIf(process.platform === "linux")("under ulimit -v", () => {
  it.each(Object.entries(runaway))("%s overflows", async (_, program) => {
    expect(await run("ulimit -v 2000000", program)).toEqual(overflow)
  })

  const pi = Code.compose(Code.library("mpfr", "pi"), Code.constant(Tree.natural(100)))

  // Up to this version, Node reserves 10 GB of address space for any WebAssembly memory.
  it.runIf(Number.parseInt(process.versions.node, 10) <= 22)(
    "mpfr names the address space that it lacks",
    async () => {
      expect(await run("ulimit -v 4000000", pi)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^mpfr is unavailable: too little address space/),
      })
    },
  )

  it("mpfr works with the option that the message advises", async () => {
    const limit = "ulimit -v 4000000; export NODE_OPTIONS=--disable-wasm-trap-handler"
    expect(await run(limit, pi)).toMatchObject({ status: 0, stderr: "" })
  })
})

it("weighs 17 million nils before a tree of 2^55 - 1 pairs", async () => {
  const huge = Array.from({ length: 55 }).reduce<Code.Code>(
    (tree) => Code.compose(Code.couple(Code.identity, Code.identity), tree),
    Code.constant(null),
  )
  const list = Code.compose(
    Code.cat,
    Code.couple(Code.compose(Code.cat, Code.couple(nils(24), nils(18))), huge),
  )
  expect(await run(":", Code.compose(Code.weight, list))).toMatchObject({
    status: 0,
    stdout: raw(Tree.natural(2n ** 55n - 1n + 2n ** 24n + 2n ** 18n)),
  })
})
