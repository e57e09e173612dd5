// What NodeAvram.layer and Testing.layer must both do. Each case starts in an empty working folder.
import { FileSystem } from "@effect/platform/FileSystem"
import { Effect, Either, Option } from "effect"
import * as Text from "../../../src/data/Text.js"
import * as Tree from "../../../src/tree/Tree.js"
import * as ByteChannel from "../../../src/files/ByteChannel.js"
import * as FormattedOutput from "../../../src/files/FormattedOutput.js"
import * as RawFile from "../../../src/files/RawFile.js"
import * as Code from "../../../src/code/Code.js"
import * as Library from "../../../src/machine/Library.js"
import * as Machine from "../../../src/machine/Machine.js"
import type * as NodeAvram from "../../../src/node/NodeAvram.js"
import { toBytes, toText } from "../../../src/bytes/bytes.js"
import type { Reportable } from "../../../src/errors/Errors.js"
import * as Reporter from "../../../src/services/Reporter.js"
import { Stdio } from "../../../src/services/Stdio.js"
import * as Version from "../../../src/services/Version.js"

export interface Case {
  readonly stdin?: string
  readonly program: Effect.Effect<void, Reportable, NodeAvram.Services>
  readonly expected: { readonly stdout?: string; readonly stderr?: string; readonly status?: number }
}

/** Writing to this path finds no space: Linux has such a device, and the test injects the failure. */
export const fullDevice = "/dev/full"

const print = (...items: ReadonlyArray<string | number | boolean>) =>
  Effect.flatMap(Stdio, ({ stdout }) => stdout.write(toBytes(`${items.join(" ")}\n`)))

const save = (path: string, text: string) => ByteChannel.writeFile(path, (sink) => sink.write(toBytes(text)))
const show = (path: string) => Effect.flatMap(ByteChannel.readFile(path), (bytes) => print(toText(bytes)))
const reported = Effect.catchAll(Reporter.report)

const modeOf = (path: string) =>
  Effect.flatMap(FileSystem, (fs) => Effect.map(fs.stat(path), ({ mode }) => mode.toString(8)))

const listing = Effect.flatMap(FileSystem, (fs) =>
  Effect.flatMap(fs.readDirectory("."), (names) => print(...names.sort())),
)

const textFile = Effect.fnUntraced(function* (name: string, text: string) {
  const path = Tree.fromIterable([yield* Text.strung(name)])
  return Tree.join(Tree.join(Tree.unit, path), Tree.join(null, Tree.fromIterable([yield* Text.strung(text)])))
})

export const contract: Readonly<Record<string, Case>> = {
  "starts with today's version, the libraries and no terminals": {
    program: Effect.gen(function* () {
      const libraries = new Set((yield* Library.available).map(({ library }) => library))
      yield* print(
        yield* Version.version,
        ...[...libraries].slice(0, 3),
        ...Object.values((yield* Stdio).isTerminal),
      )
    }),
    expected: { stdout: "0.13.0 math complex mtwist false false false\n" },
  },

  "is jailed": {
    program: Effect.asVoid(Machine.apply(Code.interact(Code.constant(null)), Tree.unit)),
    expected: { stderr: "interaction disabled\n", status: 1 },
  },

  "reports warnings and the final error on standard error": {
    program: Effect.andThen(Reporter.warning("take care"), Reporter.error("too late")),
    expected: { stderr: "avram: take care\navram: too late\n", status: 1 },
  },

  "reads trees and then other bytes from standard input, and stays at its end": {
    stdin: "sKYQNTP\\\nsKYQNTP\\\nthe rest",
    program: Effect.gen(function* () {
      const { stdin, stdout } = yield* Stdio
      const trees = [yield* RawFile.receivedList(stdin), yield* RawFile.receivedList(stdin)]
      yield* RawFile.sendList(stdout, trees[1] ?? null)
      yield* print(toText(yield* ByteChannel.readAll(stdin)).trim(), Option.isNone(yield* stdin.read))
    }),
    expected: { stdout: "sKYQNTP\\\nthe rest true\n" },
  },

  "creates, overwrites and appends, and leaves nothing else": {
    program: Effect.gen(function* () {
      yield* save("née à.txt", "a longer text")
      yield* save("née à.txt", "one")
      yield* ByteChannel.appendFile("née à.txt", (sink) => sink.write(toBytes(" two")))
      yield* save("empty", "")
      yield* Effect.all([show("née à.txt"), show("empty"), listing])
    }),
    expected: { stdout: "one two\n\nempty née à.txt\n" },
  },

  "keeps the old file when an overwrite fails": {
    program: Effect.gen(function* () {
      yield* save("file", "old")
      yield* reported(
        ByteChannel.writeFile("file", (sink) =>
          Effect.andThen(sink.write(toBytes("new")), Reporter.error("no")),
        ),
      )
      yield* Effect.all([show("file"), listing])
    }),
    expected: { stdout: "old\nfile\n", stderr: "avram: no\n" },
  },

  "keeps permissions and symbolic links": {
    program: Effect.gen(function* () {
      const fs = yield* FileSystem
      yield* fs.makeDirectory("folder")
      yield* save("folder/file", "old")
      yield* fs.chmod("folder/file", 0o640)
      yield* fs.symlink("folder/file", "link")
      yield* save("link", "new")
      yield* print(yield* fs.readLink("link"), yield* modeOf("folder/file"))
      yield* show("folder/file")
    }),
    expected: { stdout: "folder/file 100640\nnew\n" },
  },

  "marks a script executable": {
    program: Effect.gen(function* () {
      const preamble = Tree.fromIterable([yield* Text.strung("!/bin/sh")])
      yield* ByteChannel.writeFile("script", (sink) => FormattedOutput.output(sink, preamble, null))
      yield* save("plain", "")
      yield* print(yield* modeOf("script"), yield* modeOf("plain"))
    }),
    expected: { stdout: "100755 100644\n" },
  },

  "asks before it overwrites": {
    stdin: "n\ny\n",
    program: Effect.gen(function* () {
      yield* Effect.all([save("a", "old"), save("b", "old")])
      const files = Tree.fromIterable([yield* textFile("a", "new"), yield* textFile("b", "new")])
      const outcomes = yield* FormattedOutput.outputAsDirected(files, { askToOverwrite: true })
      yield* Effect.all([print(...outcomes.map(({ status }) => status)), show("a"), show("b")])
    }),
    expected: {
      stdout: [
        "avram: overwrite `a'? (y/n) avram: not writing `a'",
        "avram: overwrite `b'? (y/n) avram: writing `b'",
        "declined written\nold\nnew\n",
      ].join("\n"),
    },
  },

  "names what is wrong with a path": {
    program: Effect.gen(function* () {
      const fs = yield* FileSystem
      yield* Effect.all([save("file", ""), fs.makeDirectory("folder"), fs.symlink("loop", "loop")])
      for (const path of ["missing", "folder", "file/inside", "loop"]) yield* reported(show(path))
      for (const path of ["missing/inside", "folder"]) yield* reported(save(path, "text"))
    }),
    expected: {
      stderr: `avram: can't read missing; No such file or directory
avram: can't read folder; Is a directory
avram: can't read file/inside; Not a directory
avram: can't read loop; Too many levels of symbolic links
avram: can't write missing/inside; No such file or directory
avram: can't write folder; Is a directory
`,
    },
  },

  "refuses what the permissions refuse": {
    program: Effect.gen(function* () {
      const fs = yield* FileSystem
      yield* Effect.all([
        save("file", "old"),
        fs.chmod("file", 0),
        fs.makeDirectory("folder", { mode: 0o555 }),
      ])
      yield* Effect.all([
        reported(show("file")),
        reported(save("file", "new")),
        reported(save("folder/new", "new")),
      ])
    }),
    expected: {
      stderr: `avram: can't read file; Permission denied
avram: can't write file; Permission denied
avram: can't write folder/new; Permission denied
`,
    },
  },

  "names a full disk": {
    program: Effect.gen(function* () {
      const fs = yield* FileSystem
      const written = yield* Effect.either(fs.writeFileString(fullDevice, "text", { flag: "a" }))
      yield* print(Either.isLeft(written) && written.left._tag === "SystemError" && written.left.reason)
      yield* ByteChannel.appendFile(fullDevice, (sink) => sink.write(toBytes("text")))
    }),
    expected: {
      stdout: "Unknown\n",
      stderr: "avram: can't write to /dev/full; No space left on device\n",
      status: 1,
    },
  },
}
