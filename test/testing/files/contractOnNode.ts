// Runs one case of the contract as a real process, in its working folder.
import { chmodSync } from "node:fs"
import * as Effect from "effect/Effect"
import * as NodeAvram from "../../../src/node/NodeAvram.js"
import * as Reporter from "../../../src/services/Reporter.js"
import { contract } from "./contract.js"

const NOBODY = 65534

process.umask(0o022)
// Permissions refuse nothing to root.
if (process.getuid?.() === 0) {
  chmodSync(".", 0o777)
  process.setuid?.(NOBODY)
}

const chosen = contract[process.argv[2] ?? ""]
if (chosen !== undefined) NodeAvram.runMain(Effect.provide(Reporter.run(chosen.program), NodeAvram.layer))
