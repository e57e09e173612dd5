// Runs the command in this process, on the host in memory. One character of a string is one byte.
import { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import { command } from "../../src/cli/command.js"
import * as Reporter from "../../src/services/Reporter.js"
import * as Testing from "../../src/testing/Testing.js"

export interface CommandLine {
  readonly args: ReadonlyArray<string>
  readonly stdin?: string
  readonly env?: Readonly<Record<string, string>>
  readonly files?: Readonly<Record<string, string>>
  readonly host?: Pick<Testing.Options, "failures" | "isTerminal">
}

export interface Observed {
  readonly exit: number
  readonly stdout: string
  readonly stderr: string
  /** The files that are new or changed. */
  readonly files: Record<string, string>
  readonly executable: ReadonlyArray<string>
}

/** When every given file was last changed. */
export const modified = new Date("2001-03-04T10:56:40Z")

const bytes = (text: string) => Buffer.from(text, "latin1")
const text = (bytes: Uint8Array) => Buffer.from(bytes).toString("latin1")

export const observe = ({
  args,
  stdin = "",
  env = {},
  files = {},
  host,
}: CommandLine): Effect.Effect<Observed> =>
  Effect.gen(function* () {
    const fs = yield* FileSystem
    const testing = yield* Testing.Testing
    for (const path of Object.keys(files)) yield* fs.utimes(path, modified, modified)
    const exit = yield* command({ words: args, environment: env }).pipe(
      Effect.catchAll((error) => Effect.as(Reporter.report(error), Reporter.exitStatus(error))),
    )
    const after = Object.entries(yield* testing.files).map(([path, bytes]) => [path, text(bytes)] as const)
    return {
      exit,
      stdout: text(yield* testing.stdout),
      stderr: text(yield* testing.stderr),
      files: Object.fromEntries(after.filter(([path, contents]) => contents !== files[path])),
      executable: yield* Effect.filter(
        after.map(([path]) => path),
        (path) => Effect.map(fs.stat(path), ({ mode }) => (mode & 0o100) !== 0),
      ),
    }
  }).pipe(
    Effect.orDie,
    Effect.provide(
      Testing.layer({
        ...host,
        stdin: bytes(stdin),
        files: Object.fromEntries(Object.entries(files).map(([path, contents]) => [path, bytes(contents)])),
      }),
    ),
  )

/** A defect rejects the promise. */
export const avram = (commandLine: CommandLine): Promise<Observed> => Effect.runPromise(observe(commandLine))
