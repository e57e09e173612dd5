// Holds the files in memory to the real ones, on random sequences of calls.
import type { PlatformError } from "@effect/platform/Error"
import { FileSystem, type OpenFlag } from "@effect/platform/FileSystem"
import { Effect, FastCheck as fc, Option } from "effect"
import { expect, it } from "vitest"
import { reasonOf } from "../../../src/files/hostFile.js"
import * as NodeAvram from "../../../src/node/NodeAvram.js"
import { toBytes, toText } from "../../../src/bytes/bytes.js"
import * as Testing from "../../../src/testing/Testing.js"

interface Arguments {
  readonly fs: FileSystem
  readonly path: string
  readonly other: string
  readonly flag: OpenFlag
}

const calls = {
  write: ({ fs, path, other, flag }) => fs.writeFileString(path, other.slice(-3), { flag }),
  read: ({ fs, path }) => fs.readFileString(path),
  edit: ({ fs, path, flag }) =>
    Effect.gen(function* () {
      const file = yield* fs.open(path, { flag })
      yield* file.seek(2, "start")
      const written = yield* Effect.isSuccess(file.writeAll(toBytes("xyz")))
      yield* file.seek(1, "start")
      return [written, Option.map(yield* file.readAlloc(3), toText)]
    }).pipe(Effect.scoped),
  truncate: ({ fs, path }) => fs.truncate(path, 2),
  exists: ({ fs, path }) => fs.exists(path),
  stat: ({ fs, path }) => Effect.map(fs.stat(path), ({ type, size }) => (type === "File" ? size : type)),
  makeFolder: ({ fs, path }) => fs.makeDirectory(path),
  list: ({ fs, path }) => Effect.map(fs.readDirectory(path), (names) => names.sort()),
  remove: ({ fs, path }) => fs.remove(path),
  removeAll: ({ fs, path }) => fs.remove(path, { recursive: true }),
  rename: ({ fs, path, other }) => Effect.isSuccess(fs.rename(path, other)),
  symlink: ({ fs, path, other }) => fs.symlink(other.slice(-1), path),
  readLink: ({ fs, path }) => fs.readLink(path),
} satisfies Record<string, (given: Arguments) => Effect.Effect<unknown, PlatformError>>

const path = fc.constantFrom("a", "b", "c", "a/a", "a/b", "b/a", "./b")
const step = fc.record({
  call: fc.constantFrom(...Object.values(calls), calls.write, calls.makeFolder),
  path,
  other: path,
  flag: fc.constantFrom<OpenFlag>("r", "r+", "w", "wx", "w+", "a", "ax", "a+"),
})

it("answers as Node's file system does", () =>
  fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 40 }), async (steps) => {
      const answers = Effect.gen(function* () {
        const fs = yield* FileSystem
        const root = yield* fs.makeTempDirectoryScoped()
        return yield* Effect.forEach(steps, ({ call, path, other, flag }) =>
          Effect.match<unknown, PlatformError, never, string, unknown>(
            call({ fs, path: `${root}/${path}`, other: `${root}/./${other}`, flag }),
            { onFailure: reasonOf, onSuccess: (answer) => answer },
          ),
        )
      }).pipe(Effect.scoped)
      const inMemory = await Effect.runPromise(Effect.provide(answers, Testing.layer()))
      expect(inMemory).toEqual(await Effect.runPromise(Effect.provide(answers, NodeAvram.layer)))
    }),
    { seed: 1, numRuns: 100 },
  ))
