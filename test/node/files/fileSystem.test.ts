// Parameter mode reads small files directly, and must give what it would through the `FileSystem`.
import { mkdirSync, symlinkSync, utimesSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { FileSystem } from "@effect/platform/FileSystem"
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Parameters from "../../../src/files/Parameters.js"
import * as NodeAvram from "../../../src/node/NodeAvram.js"
import * as Limits from "../../../src/services/Limits.js"
import { raw } from "../../support/trees.js"
import { testFolder } from "../childProgram.js"

const argumentFor = (path: string) =>
  Effect.match(Parameters.argument(Parameters.parse([path])), {
    onSuccess: raw,
    onFailure: ({ message }) => message,
  })

const run = <A>(effect: Effect.Effect<A, never, NodeAvram.Services>) =>
  Effect.runPromise(Effect.provide(effect, NodeAvram.layer))

it("gives the same argument or error as a FileSystem of the application's own, which it does not go round", async () => {
  const folder = testFolder()
  const at = (name: string) => join(folder, name)
  const files = { empty: "", text: "one\ntwo\n", "data.avm": "d\n", large: "x".repeat(70_000) }
  for (const [name, contents] of Object.entries(files)) writeFileSync(at(name), contents)
  utimesSync(at("text"), 1e9, 1e9)
  symlinkSync("text", at("link"))
  mkdirSync(at("folder"))
  for (const name of ["empty", "text", "data", "large", "link", "folder", "missing", "text/below"]) {
    let wasAsked = false
    const throughOwn = Effect.updateService(argumentFor(at(name)), FileSystem, (fs) => ({
      ...fs,
      stat: (path: string) => ((wasAsked = true), fs.stat(path)),
    }))
    expect(await run(argumentFor(at(name)))).toBe(await run(throughOwn))
    expect(wasAsked).toBe(true)
  }
})

it("reads a small file without waiting, within the limits", async () => {
  const path = join(testFolder(), "a.txt")
  writeFileSync(path, "four")
  const runtime = await run(Effect.context<NodeAvram.Services>())
  expect(Effect.runSync(Effect.provide(argumentFor(path), runtime))).toBe(await run(argumentFor(path)))
  expect(await run(Effect.provide(argumentFor(path), Limits.layer({ inputSize: 3 })))).toBe("memory overflow")
})
