import { existsSync } from "node:fs"
import { Effect } from "effect"
import { describe, expect, it } from "vitest"
import * as Reporter from "../../../src/services/Reporter.js"
import * as Testing from "../../../src/testing/Testing.js"
import { bundled, start } from "../../node/childProgram.js"
import { type Case, contract, fullDevice } from "./contract.js"

const onNode = await bundled(new URL("contractOnNode.ts", import.meta.url))

const hosts = {
  "NodeAvram.layer": async (name: string, { stdin }: Case) => {
    const { child, ending } = start(process.execPath, [onNode, name])
    child.stdin.end(stdin)
    const { status, stdout, stderr } = await ending
    return { status, stdout: Buffer.from(stdout, "latin1").toString(), stderr }
  },

  "Testing.layer": (name: string, { stdin = "", program }: Case) => {
    const full: Testing.Options = {
      files: { [fullDevice]: "" },
      failures: [{ kind: "NoSpace", path: fullDevice }],
    }
    return Effect.all({ status: Reporter.run(program), stdout: Testing.stdout, stderr: Testing.stderr }).pipe(
      Effect.provide(Testing.layer({ stdin, ...(needsFullDevice(name) ? full : {}) })),
      Effect.runPromise,
    )
  },
}

const needsFullDevice = (name: string) => name.includes("full disk")

describe.each(Object.entries(hosts))("%s", (_, run) => {
  for (const [name, example] of Object.entries(contract)) {
    it.skipIf(needsFullDevice(name) && !existsSync(fullDevice))(name, async () => {
      expect(await run(name, example)).toEqual({ status: 0, stdout: "", stderr: "", ...example.expected })
    })
  }
})
