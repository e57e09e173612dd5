// The contract under `Testing.layer`. `contract.slow.test.ts` holds `NodeAvram.layer` to the same cases.
import * as Effect from "effect/Effect"
import { expect, it } from "vitest"
import * as Reporter from "../../../src/services/Reporter.js"
import * as Testing from "../../../src/testing/Testing.js"
import { contract, fullDevice } from "./contract.js"

const full: Testing.Options = {
  files: { [fullDevice]: "" },
  failures: [{ kind: "NoSpace", path: fullDevice }],
}

for (const [name, { stdin = "", program, expected }] of Object.entries(contract)) {
  it(name, async () => {
    const observed = await Effect.all({
      status: Reporter.run(program),
      stdout: Testing.stdout,
      stderr: Testing.stderr,
    }).pipe(
      Effect.provide(Testing.layer({ stdin, ...(name.includes("full disk") ? full : {}) })),
      Effect.runPromise,
    )
    expect(observed).toEqual({ status: 0, stdout: "", stderr: "", ...expected })
  })
}
