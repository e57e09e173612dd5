/**
 * A host in memory, to provide in tests where an application provides `NodeAvram.layer`: files, scripted
 * standard input, captured output and failures on demand. It needs nothing of Node.
 *
 * @example
 * ```ts
 * import { ByteChannel, Testing } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const copy = Effect.gen(function* () {
 *   const bytes = yield* ByteChannel.readFile("a.txt")
 *   yield* ByteChannel.writeFile("b.txt", (sink) => sink.write(bytes))
 *   return yield* Testing.files
 * })
 *
 * const host = Testing.layer({ files: { "a.txt": "hello" } })
 * console.log(await Effect.runPromise(Effect.provide(copy, host))) // { "a.txt": "hello", "b.txt": "hello" }
 * ```
 */
import * as FileSystem from "@effect/platform/FileSystem"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Layer from "effect/Layer"
import * as ByteChannel from "../files/ByteChannel.js"
import { directoryOf } from "../files/writing/temporaryName.js"
import { CopyAttributes } from "../files/writing/attributes.js"
import * as Libraries from "../libraries/Libraries.js"
import { toBytes, toText } from "../bytes/bytes.js"
import { CantWrite } from "../errors/io.js"
import * as ProgramName from "../services/ProgramName.js"
import * as Reporter from "../services/Reporter.js"
import * as Stdio from "../services/Stdio.js"
import * as Version from "../services/Version.js"
import { type Failure, Faults } from "./files/faults.js"
import { contentsOf, Disk, descendants } from "./files/memoryDisk.js"
import { makeFileSystem } from "./files/memoryFileSystem.js"

export type { Failure } from "./files/faults.js"

/** How the host starts. Strings are taken as UTF-8. */
export interface Options {
  /** Files by path, with the folders that they need. The working folder is `/`, and times are the `Clock`'s. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>
  /** All of standard input. An array comes one item to a read, as from a pipe or a keyboard. */
  readonly stdin?: string | Uint8Array | ReadonlyArray<string | Uint8Array>
  /** Which standard streams claim to be terminals. By default, none. */
  readonly isTerminal?: Partial<Stdio.Service["isTerminal"]>
  /** The name that begins messages. By default, `avram`. */
  readonly programName?: string
  /** Failures in force from the start. {@link inject} adds more. */
  readonly failures?: ReadonlyArray<Failure>
}

/** The operations behind this module's functions. */
export interface Service {
  readonly stdout: Effect.Effect<Uint8Array>
  readonly stderr: Effect.Effect<Uint8Array>
  readonly files: Effect.Effect<Record<string, Uint8Array>>
  readonly inject: (failure: Failure) => Effect.Effect<void>
  readonly heal: Effect.Effect<void>
}

/** The service through which a test sees and steers the host. */
export class Testing extends Context.Tag("avram-effect/Testing")<Testing, Service>() {}

/** The services that {@link layer} provides: those of `NodeAvram.layer`, and {@link Testing}. */
export type Services =
  | FileSystem.FileSystem
  | ProgramName.ProgramName
  | Reporter.Reporter
  | Stdio.Stdio
  | Testing
  | Version.Version

/** A standard stream that keeps what is written to it, unless a failure has been injected for it. */
const capture = (faults: Faults, name: string) => {
  const collector = ByteChannel.collector(name)
  const sink = ByteChannel.makeSink(name, (bytes) =>
    Effect.suspend(() =>
      Either.match(faults.check("NoSpace", name), {
        onLeft: (reason) => Effect.fail(new CantWrite({ filename: name, reason })),
        onRight: () => collector.write(bytes),
      }),
    ),
  )
  return { sink, bytes: Effect.sync(collector.bytes) }
}

const filesOn = (disk: Disk): Record<string, Uint8Array> =>
  Object.fromEntries(
    descendants(disk.root).flatMap(([path, node]) =>
      node.type === "File" ? [[path, contentsOf(node)]] : [],
    ),
  )

const makeHost = Effect.fnUntraced(function* ({
  files = {},
  stdin = [],
  isTerminal,
  failures = [],
}: Options) {
  const disk = new Disk()
  const faults = new Faults(disk)
  const fs = makeFileSystem(disk, faults)
  for (const [path, contents] of Object.entries(files)) {
    yield* fs.makeDirectory(directoryOf(path), { recursive: true })
    yield* fs.writeFile(path, toBytes(contents))
  }
  for (const failure of failures) faults.add(failure)

  const stdout = capture(faults, Stdio.names.stdout)
  const stderr = capture(faults, Stdio.names.stderr)
  return Context.make(FileSystem.FileSystem, fs).pipe(
    // The mode is the only metadata that a file in memory has.
    Context.add(CopyAttributes, (from, to) =>
      Effect.isSuccess(Effect.flatMap(fs.stat(from), ({ mode }) => fs.chmod(to, mode & 0o7777))),
    ),
    Context.add(Stdio.Stdio, {
      stdin: ByteChannel.fromChunks([stdin].flat()),
      stdout: stdout.sink,
      stderr: stderr.sink,
      isTerminal: { stdin: false, stdout: false, stderr: false, ...isTerminal },
    }),
    Context.add(Testing, {
      stdout: stdout.bytes,
      stderr: stderr.bytes,
      files: Effect.sync(() => filesOn(disk)),
      inject: (failure) => Effect.sync(() => faults.add(failure)),
      heal: Effect.sync(() => faults.clear()),
    }),
  )
})

/**
 * A new host each time it is built, with the built-in libraries, and jailed. Its `FileSystem` does all but
 * `copy` and `watch`. Options that contradict each other, such as a file inside a file, are a defect.
 */
export const layer = (options: Options = {}): Layer.Layer<Services> =>
  Layer.provideMerge(
    Layer.fresh(Reporter.layer),
    Layer.mergeAll(
      Layer.effectContext(Effect.orDie(makeHost(options))),
      Layer.fresh(
        options.programName === undefined ? ProgramName.layer : ProgramName.layerNamed(options.programName),
      ),
      Layer.fresh(Version.layer),
      Libraries.layer,
    ),
  )

/** Everything written to standard output so far. */
export const stdoutBytes: Effect.Effect<Uint8Array, never, Testing> = Effect.flatMap(
  Testing,
  (self) => self.stdout,
)

/** Everything written to standard output so far, read as UTF-8. */
export const stdout: Effect.Effect<string, never, Testing> = Effect.map(stdoutBytes, toText)

/** Everything written to standard error so far, `Reporter`'s messages included, read as UTF-8. */
export const stderr: Effect.Effect<string, never, Testing> = Effect.flatMap(Testing, (self) =>
  Effect.map(self.stderr, toText),
)

/** Every file by its path, without the leading `/`, read as UTF-8. For exact bytes, use `FileSystem`. */
export const files: Effect.Effect<Record<string, string>, never, Testing> = Effect.flatMap(Testing, (self) =>
  Effect.map(self.files, (all) =>
    Object.fromEntries(Object.entries(all).map(([path, bytes]) => [path, toText(bytes)])),
  ),
)

/** Makes the host fail in this way from now on. */
export const inject = (failure: Failure): Effect.Effect<void, never, Testing> =>
  Effect.flatMap(Testing, (self) => self.inject(failure))

/** Ends every failure that was injected. */
export const heal: Effect.Effect<void, never, Testing> = Effect.flatMap(Testing, (self) => self.heal)
