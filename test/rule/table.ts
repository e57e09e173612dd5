/**
 * The rule for every public function: work that grows with its input takes turns, can be interrupted, and obeys `Limits`.
 * Each export is either a row of this table, which calls it on a large input, or is listed in `exemptions.ts`.
 */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import {
  ByteChannel,
  Code,
  Codec,
  Errors,
  FileName,
  FormattedInput,
  FormattedOutput,
  Interaction,
  Machine,
  Matrix,
  Metered,
  Parallel,
  Parameters,
  Profile,
  RawFile,
  RawStream,
  Streams,
  Testing,
  Text,
  Tree,
  Typed,
  Ursala,
  Value,
} from "../../src/index.js"
import { raw, string, strings } from "../support/trees.js"
import type { Inputs } from "./inputs.js"

type Services = Testing.Services | Parallel.Pool

export interface Row {
  /** The exports that the call uses, such as `Text.strung`. */
  readonly names: ReadonlyArray<string>
  /** Tells the row from others with the same names. */
  readonly label?: string
  readonly call: (inputs: Inputs) => Effect.Effect<unknown, unknown, Services>
  /** The files that the call reads. */
  readonly files?: (inputs: Inputs) => Record<string, string | Uint8Array>
  /** Why the call succeeds under the smallest limits, if it does. */
  readonly unlimited?: string
  /** Why an interruption must wait for the call, if it must. */
  readonly uninterruptible?: string
}

const row = (names: string, call: Row["call"], more: Omit<Row, "names" | "call"> = {}): Row => ({
  names: names.split(" "),
  call,
  ...more,
})

/** A row for encoding and one for decoding. */
const codecRows = <A>(
  names: string,
  codec: Codec.Codec<A>,
  value: (inputs: Inputs) => A,
  tree: (inputs: Inputs) => Tree.Tree,
): Array<Row> => [
  row(names, (inputs) => Schema.encode(codec)(value(inputs)), { label: "encoding" }),
  row(names, (inputs) => Schema.decode(codec)(tree(inputs)), { label: "decoding" }),
]

const nowhere = ByteChannel.makeSink("nowhere", () => Effect.void)
const from = ByteChannel.fromBytes
const inPlace = "it works in the caller's array"
const passedOn = "it holds one chunk at a time"
const reverseEach = Code.map(Code.reverse)
const doublesToDoubles = { input: Codec.list(Codec.double), output: Codec.list(Codec.double) }
const asDataFile = (inputs: Inputs) => ({ "a.avm": inputs.dataFile() })
const asTextFile = (inputs: Inputs) => ({ "a.txt": inputs.lines() })

/** The side of a square of doubles that takes as long to go through as the other inputs do. */
const side = ({ size }: Inputs): number => Math.floor(Math.sqrt(size))

/** The same small value many times over, in chunks. */
const chunks = ({ size }: Inputs): Array<Uint8Array> => Array(size >> 8).fill(new Uint8Array(256))

/** Copies each byte to the output, as a state machine. */
const copyBytes = Code.conditional(
  Code.identity,
  Code.conditional(
    Code.right,
    Code.couple(Code.left, Code.couple(Code.right, Code.constant(null))),
    Code.constant(null),
  ),
  Code.constant(Tree.unit),
)

/** What `outputAsDirected` takes: ((overwrite, path), (preamble, contents)). */
const fileToWrite = (contents: Tree.Tree): Tree.Tree =>
  Tree.join(Tree.join(Tree.join(Tree.unit, Tree.join(string("out"), null)), Tree.join(null, contents)), null)

/** A state machine that starts the command `listen`, sends it these lines, waits for its output to end, and stops. */
const saying = (lines: Tree.Tree): Code.Code =>
  Code.conditional(
    Code.identity,
    Code.constant(null),
    Code.constant(Tree.join(null, Tree.join(Tree.join(string("listen"), lines), strings("\x04")))),
  )

const withListener = Effect.provide(
  Interaction.layer(() => Effect.succeed({ write: () => Effect.void, read: Effect.succeedNone })),
)

/** Stands in for the Ursala compiler, and makes an empty library of any source. */
const emptyCompiler = Code.constant(
  Tree.join(Tree.join(Tree.join(Tree.unit, strings("source.avm")), Tree.join(Tree.unit, null)), null),
)

const data: ReadonlyArray<Row> = [
  row("Text.strung Text.recoverableStrung", (i) => Text.strung(i.text())),
  row("Text.standardStrung Text.recoverableStandardStrung", (i) => Text.standardStrung(i.bytes())),
  row("Text.unstrung", (i) => Text.unstrung(i.characters())),
  row("Text.standardUnstrung", (i) => Text.standardUnstrung(i.characters())),
  row("Text.unstrungBytes", (i) => Text.unstrungBytes(i.characters())),
  row("Text.standardUnstrungBytes", (i) => Text.standardUnstrungBytes(i.characters())),
  row("Text.scannedList", (i) => Text.scannedList(i.dataFile())),
  row("Text.multiscanned", (i) => Text.multiscanned(i.dataFile().split("\n"))),
  row("Text.prompt", (i) => Text.prompt(i.strings())),
  row("Text.recoverablePrompt", (i) => Text.recoverablePrompt(i.strings())),
  row("Text.errorList", (i) => Text.errorList(new Errors.LibraryError({ lines: [i.text()] }))),

  row("Value.listOfValue", (i) => Value.listOfValue(i.bytes())),
  row("Value.valueOfList", (i) => Value.valueOfList(i.characters())),

  row("Matrix.listOfVector", (i) => Matrix.listOfVector(i.doubles())),
  row("Matrix.listOfVector", (i) => Matrix.listOfVector(i.bytes(), 1, i.size), { label: "one large item" }),
  row("Matrix.vectorOfList", (i) => Matrix.vectorOfList(i.vector(), Float64Array)),
  row("Matrix.vectorOfList", (i) => Matrix.vectorOfList(Tree.join(i.characters(), null), i.size), {
    label: "one large item",
  }),
  row("Matrix.listOfMatrix", (i) => Matrix.listOfMatrix(i.doubles(), i.order, i.order)),
  row("Matrix.listOfMatrix", (i) => Matrix.listOfMatrix(i.doubles(), i.size >> 2, 0), {
    label: "empty rows",
  }),
  row("Matrix.matrixOfList", (i) => Matrix.matrixOfList(i.matrix(), Float64Array)),
  row("Matrix.listOfPackedMatrix", (i) => Matrix.listOfPackedMatrix(true, i.doubles(), i.order)),
  row("Matrix.packedMatrixOfList", (i) => Matrix.packedMatrixOfList(true, i.matrix(), i.order, 8)),
  row("Matrix.rowNumberArray", (i) => Matrix.rowNumberArray(i.size >> 1)),
  row("Matrix.matrixReflection", (i) => Matrix.matrixReflection(true, new Float64Array(i.size), side(i)), {
    unlimited: inPlace,
  }),
  row(
    "Matrix.matrixTransposition",
    (i) => Matrix.matrixTransposition(new Float64Array(i.size), side(i), side(i) - 1),
    {
      unlimited: inPlace,
      uninterruptible: "stopping halfway would leave the caller's array scrambled",
    },
  ),

  ...codecRows(
    "Codec.string",
    Codec.string,
    (i) => i.text(),
    (i) => i.characters(),
  ),
  ...codecRows(
    "Codec.bytes",
    Codec.bytes,
    (i) => i.bytes(),
    (i) => i.characters(),
  ),
  ...codecRows(
    "Codec.bigNatural",
    Codec.bigNatural,
    (i) => i.bigNumber(),
    (i) => i.bits(),
  ),
  ...codecRows(
    "Codec.bigInteger",
    Codec.bigInteger,
    (i) => -i.bigNumber(),
    (i) => i.bits(),
  ),
  ...codecRows(
    "Codec.rational",
    Codec.rational,
    (i) => ({ numerator: 1n, denominator: i.bigNumber() }),
    (i) => Tree.join(null, i.bits()),
  ),
  ...codecRows(
    "Codec.list Codec.double",
    Codec.list(Codec.double),
    (i) => i.numbers(),
    (i) => i.vector(),
  ),
  ...codecRows(
    "Codec.list Codec.boolean",
    Codec.list(Codec.boolean),
    (i) => i.numbers().map(Boolean),
    (i) => i.vector(),
  ),
  row("Codec.list Codec.complex", (i) =>
    Schema.encode(Codec.list(Codec.complex))(Array(i.size >> 4).fill({ re: 1, im: 2 })),
  ),
  row("Codec.list Codec.natural", (i) => Schema.encode(Codec.list(Codec.natural))(i.numbers())),
  row(
    "Codec.natural",
    (i) =>
      Effect.flatMap(Effect.flip(Schema.decode(Codec.natural)(i.bits())), (error) =>
        error.message.includes("53 bits") ? Effect.void : error,
      ),
    { label: "too many bits" },
  ),
  row("Codec.list Codec.tree", (i) => Schema.decode(Codec.list(Codec.tree))(i.vector())),
  row(
    "Codec.list",
    (i) =>
      Schema.decode(Codec.list(Codec.list(Codec.double).pipe(Schema.minItems(1))))(
        Tree.fromIterable([i.vector(), i.vector()]),
      ),
    {
      label: "of a refined codec",
    },
  ),
  ...codecRows(
    "Codec.pair Codec.tuple Codec.struct Codec.option",
    Codec.struct({ only: Codec.tuple(Codec.pair(Codec.option(Codec.string), Codec.boolean), Codec.boolean) }),
    (i) => ({ only: [[Option.some(i.text()), false], false] as const }),
    (i) => Tree.join(Tree.join(Tree.join(i.characters(), null), null), null),
  ),
  row("Codec.TreeFromString", (i) => Schema.encode(Codec.TreeFromString)(i.strings()), { label: "encoding" }),
  row("Codec.TreeFromString", (i) => Schema.decode(Codec.TreeFromString)(i.dataFile()), {
    label: "decoding",
  }),

  row("Code.parse", (i) => Code.parse(`constant('${i.text()}')`)),
  row("Code.parseData", (i) => Code.parseData(`<${"nil,".repeat(i.size >> 4)}nil>`)),
]

const files: ReadonlyArray<Row> = [
  row("ByteChannel.readAll ByteChannel.fromChunks", (i) =>
    ByteChannel.readAll(ByteChannel.fromChunks(chunks(i))),
  ),
  row("ByteChannel.readFile", () => ByteChannel.readFile("a.txt"), {
    files: () => ({ "a.txt": new Uint8Array(3 << 24) }),
  }),
  row(
    "ByteChannel.openSource",
    () => Effect.scoped(Effect.flatMap(ByteChannel.openSource("a.avm"), RawFile.receivedList)),
    { files: asDataFile },
  ),
  row("ByteChannel.writeFile", (i) =>
    ByteChannel.writeFile("out", (sink) => RawFile.write(sink, i.strings())),
  ),
  row("ByteChannel.appendFile", (i) =>
    ByteChannel.appendFile("out", (sink) => RawFile.write(sink, i.strings())),
  ),
  row(
    "ByteChannel.toStream",
    (i) => Stream.runDrain(ByteChannel.toStream(ByteChannel.fromChunks(chunks(i)))),
    {
      unlimited: passedOn,
    },
  ),
  row("ByteChannel.fromStream", (i) =>
    Effect.scoped(
      Effect.flatMap(ByteChannel.fromStream(Stream.fromIterable(chunks(i))), ByteChannel.readAll),
    ),
  ),
  row("ByteChannel.toSink", (i) => Stream.run(Stream.fromIterable(chunks(i)), ByteChannel.toSink(nowhere)), {
    unlimited: passedOn,
  }),
  row("ByteChannel.fromSink", (i) =>
    ByteChannel.fromSink(Sink.drain, (sink) => RawFile.write(sink, i.strings())),
  ),

  row("FileName.pathRepresentation", (i) => FileName.pathRepresentation(i.text()), {
    label: "one long name",
  }),
  row("FileName.pathRepresentation", (i) => FileName.pathRepresentation("a/".repeat(i.size >> 3)), {
    label: "many names",
  }),

  row("FileName.pathName", (i) => Effect.flip(FileName.pathName(Tree.join(i.characters(), null))), {
    unlimited: "it refuses a path of more than 64 KiB",
  }),

  row("FormattedInput.parse", (i) => FormattedInput.parse(Buffer.from(i.libraryFile()))),
  row("FormattedInput.linesOf", (i) => FormattedInput.linesOf(i.lineBytes())),
  row("FormattedInput.preambleAndContents", (i) => FormattedInput.preambleAndContents(from(i.lineBytes()))),
  row("FormattedInput.load", (i) => FormattedInput.load(from(i.lineBytes()), "text"), { label: "text" }),
  row("FormattedInput.load", (i) => FormattedInput.load(from(i.dataFile()), "raw"), { label: "raw" }),

  row("FormattedOutput.write", (i) => FormattedOutput.write(nowhere, null, i.strings()), { label: "text" }),
  row("FormattedOutput.write", (i) => FormattedOutput.write(nowhere, i.strings(), null), {
    label: "a preamble",
  }),
  row("FormattedOutput.output", (i) => FormattedOutput.output(nowhere, Tree.unit, i.strings())),
  row("FormattedOutput.outputAsDirected", (i) => FormattedOutput.outputAsDirected(fileToWrite(i.strings()))),
  row("FormattedOutput.writeBytes", (i) => FormattedOutput.writeBytes(i.characters())),
  row("FormattedOutput.putBytes", (i) => Effect.flatten(FormattedOutput.putBytes(i.characters()))),

  row("Parameters.loadCode", () => Parameters.loadCode("a.avm"), { files: asDataFile }),
  row("Parameters.argument", () => Parameters.argument(Parameters.parse(["a.txt"])), { files: asTextFile }),
  row(
    "Parameters.argumentPerFile",
    () => Effect.flatMap(Parameters.argumentPerFile(Parameters.parse(["a.txt"])), Effect.all),
    { files: asTextFile },
  ),

  row("RawFile.receivedList", (i) => RawFile.receivedList(from(i.dataFile()))),
  row("RawFile.write", (i) => RawFile.write(nowhere, i.strings())),
  row("RawFile.sendList", (i) => RawFile.sendList(nowhere, i.strings())),
  row("RawStream.fromSource", (i) => Stream.runDrain(RawStream.fromSource(from(i.dataFile())))),
  row("RawStream.decode", (i) => Stream.runDrain(RawStream.decode(Stream.make(Buffer.from(i.dataFile()))))),
  row("RawStream.encode", (i) => Stream.runDrain(RawStream.encode(Stream.make(i.strings())))),

  row("Ursala.library", () => Ursala.library("a.avm"), {
    files: (i) => ({ "a.avm": i.libraryFile() }),
  }),
]

const evaluation: ReadonlyArray<Row> = [
  row("Machine.apply", (i) => Machine.apply(Code.reverse, i.characters())),
  row("Machine.apply", (i) => Machine.apply(Code.constant(i.strings()), null), { label: "a large program" }),
  row(
    "Machine.apply",
    (i) =>
      Effect.catchTag(
        Machine.apply(Code.guard(Code.left, Code.constant(i.strings())), null),
        "UncaughtException",
        () => Effect.void,
      ),
    { label: "a large exception" },
  ),
  row("Machine.load", (i) => Effect.flatMap(Machine.load(Code.reverse), (apply) => apply(i.characters()))),
  row("Machine.applyToText", (i) => Machine.applyToText(Code.reverse, i.lineBytes())),
  row("Machine.mapLines", (i) => Machine.mapLines(Code.reverse, from(i.bytes()), nowhere), {
    label: "one long line",
  }),
  row("Machine.mapLines", (i) => Machine.mapLines(Code.reverse, from(i.lineBytes()), nowhere), {
    label: "many lines",
    unlimited: "it holds one line at a time",
  }),
  row(
    "Machine.transduceBytes",
    (i) => Machine.transduceBytes(copyBytes, from(i.bytes().subarray(0, i.size >> 2)), nowhere),
    {
      unlimited: passedOn,
    },
  ),
  row("Machine.withProgress", (i) =>
    Machine.withProgress(Machine.apply(Code.reverse, i.characters()), () => Effect.void),
  ),
  row("Metered.apply", (i) => Metered.apply(Code.reverse, i.characters(), { steps: Infinity })),
  row("Metered.load", (i) =>
    Effect.flatMap(Metered.load(Code.reverse), (apply) => apply(i.characters(), { steps: Infinity })),
  ),
  row("Profile.gather", (i) =>
    Effect.flatMap(
      Profile.gather(Machine.apply(Code.profile(reverseEach, "each"), i.strings())),
      ({ exit }) => exit,
    ),
  ),
  row("Streams.map", (i) => Stream.runDrain(Streams.map(Stream.make(i.characters()), Code.reverse))),
  row("Streams.mapLines", (i) => Stream.runDrain(Streams.mapLines(Stream.make(i.text()), Code.reverse))),
  row("Typed.make", (i) => Typed.make(Code.reverse, doublesToDoubles)(i.numbers())),
  row("Typed.load", (i) =>
    Effect.flatMap(Typed.load(Code.reverse, doublesToDoubles), (call) => call(i.numbers())),
  ),

  row("Code.interact", (i) => withListener(Machine.apply(Code.interact(saying(i.strings())), null))),
  row("Interaction.run", (i) =>
    withListener(Interaction.run(saying(i.strings()), { writeFiles: () => Effect.void })),
  ),

  row(
    "Ursala.compile Ursala.layerCompiler",
    (i) => Effect.provide(Ursala.compile(i.lines()), Ursala.layerCompiler("u")),
    {
      files: () => ({
        "u/bin/fun": `#\n# a compiler\n${raw(emptyCompiler)}`,
        "u/src/std.avm": "",
        "u/lib/nat.avm": "",
      }),
    },
  ),

  row("Parallel.map", (i) => Parallel.map(Code.reverse, [i.characters()])),
  row("Parallel.forEach", (i) =>
    Parallel.forEach(Code.reverse, Stream.make(i.characters()), () => Effect.void),
  ),
  row("Parallel.mapStream", (i) =>
    Stream.runDrain(Parallel.mapStream(Stream.make(i.characters()), Code.reverse)),
  ),
  row("Parallel.mapLines", (i) => Parallel.mapLines(Code.reverse, from(i.bytes()), nowhere)),
]

export const table: ReadonlyArray<Row> = [...data, ...files, ...evaluation]

/** A row's name in the test report. */
export const titleOf = ({ names, label }: Row): string =>
  names.join(", ") + (label === undefined ? "" : ` (${label})`)

/** Runs a row's call on a host in memory. The inputs are made and the host is built before `observe` starts. */
export const runRow = <A>(
  { call, files }: Row,
  inputs: Inputs,
  observe: (call: Effect.Effect<unknown, unknown, Services>) => Effect.Effect<A, unknown, Services>,
): Promise<A> => {
  call(inputs)
  return observe(Effect.suspend(() => call(inputs))).pipe(
    Effect.provide([Testing.layer({ files: files?.(inputs) ?? {} }), Parallel.layerInThread()]),
    Effect.runPromise,
  )
}
