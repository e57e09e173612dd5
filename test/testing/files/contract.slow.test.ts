// The contract under `NodeAvram.layer`, with each case as a real process.
import { existsSync } from "node:fs"
import { expect, it } from "vitest"
import { bundled, start } from "../../node/childProgram.js"
import { contract, fullDevice } from "./contract.js"

const onNode = await bundled(new URL("contractOnNode.ts", import.meta.url))

for (const [name, { stdin, expected }] of Object.entries(contract)) {
  it.skipIf(name.includes("full disk") && !existsSync(fullDevice))(name, async () => {
    const { child, ending } = start(process.execPath, [onNode, name])
    child.stdin.end(stdin)
    const { status, stdout, stderr } = await ending
    const observed = { status, stdout: Buffer.from(stdout, "latin1").toString(), stderr }
    expect(observed).toEqual({ status: 0, stdout: "", stderr: "", ...expected })
  })
}
