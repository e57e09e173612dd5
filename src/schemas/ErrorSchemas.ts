/**
 * A Schema for each tagged error of `Errors` and `Tcp`, under the error's name. The encoded side is plain JSON with
 * the tag and the fields, and decoding gives an instance of the class again. The Schemas are in a module of their
 * own, so that a program which has no use for Schema need not load it.
 *
 * @example
 * ```ts
 * import { Errors, ErrorSchemas } from "avram-effect"
 * import { Schema } from "effect"
 *
 * const json = Schema.encodeSync(ErrorSchemas.MemoryOverflow)(new Errors.MemoryOverflow({ limit: "memory" }))
 * console.log(json) // { _tag: "MemoryOverflow", limit: "memory" }
 * console.log(Schema.decodeSync(ErrorSchemas.MemoryOverflow)(json).message) // memory overflow
 * ```
 */
import * as Schema from "effect/Schema"
import { TreeFromString } from "../data/Codec.js"
import * as Errors from "../errors/Errors.js"
import * as Tcp from "../tcp/errors.js"
import { type ErrorSchema, errorSchema } from "./errorSchema.js"

export type { ErrorSchema } from "./errorSchema.js"

const Text = Schema.String
const Lines = Schema.Array(Text)
const Count = Schema.NonNegativeInt
const optional = <A>(schema: Schema.Schema<A>) => Schema.optionalWith(schema, { exact: true })

/** An error may hold the bad number that caused it, and JSON has no NaN or infinity. */
const AnyNumber = Schema.Union(Schema.JsonNumber, Schema.NumberFromString)

const ioFailure = { filename: Text, reason: Text }
const progress = { partial: Schema.Uint8ArrayFromBase64, lastIndex: Count }
const place = { address: Text, port: Count }

/** The Schema of {@link Errors.InvalidTextFormat}. */
export const InvalidTextFormat: ErrorSchema<Errors.InvalidTextFormat> = errorSchema(
  "InvalidTextFormat",
  Errors.InvalidTextFormat,
  { index: optional(Count), line: optional(Count), code: optional(Count) },
)

/** The Schema of {@link Errors.InvalidPrompt}. */
export const InvalidPrompt: ErrorSchema<Errors.InvalidPrompt> = errorSchema(
  "InvalidPrompt",
  Errors.InvalidPrompt,
  { line: Count, index: Count },
)

/** The Schema of {@link Errors.InvalidConcreteSyntax}. */
export const InvalidConcreteSyntax: ErrorSchema<Errors.InvalidConcreteSyntax> = errorSchema(
  "InvalidConcreteSyntax",
  Errors.InvalidConcreteSyntax,
  { offset: Count, detail: Text },
)

/** The Schema of {@link Errors.InvalidProgramText}. */
export const InvalidProgramText: ErrorSchema<Errors.InvalidProgramText> = errorSchema(
  "InvalidProgramText",
  Errors.InvalidProgramText,
  { line: Count, column: Count, detail: Text, suggestion: optional(Text) },
)

/** The Schema of {@link Errors.MissingValue}. */
export const MissingValue: ErrorSchema<Errors.MissingValue> = errorSchema(
  "MissingValue",
  Errors.MissingValue,
  {},
)

/** The Schema of {@link Errors.InvalidValue}. */
export const InvalidValue: ErrorSchema<Errors.InvalidValue> = errorSchema(
  "InvalidValue",
  Errors.InvalidValue,
  { index: Count },
)

/** The Schema of {@link Errors.InvalidSize}. */
export const InvalidSize: ErrorSchema<Errors.InvalidSize> = errorSchema("InvalidSize", Errors.InvalidSize, {
  size: AnyNumber,
  available: Count,
})

/** The Schema of {@link Errors.BadVectorSpecification}. */
export const BadVectorSpecification: ErrorSchema<Errors.BadVectorSpecification> = errorSchema(
  "BadVectorSpecification",
  Errors.BadVectorSpecification,
  { detail: Text, item: optional(Count) },
)

/** The Schema of {@link Errors.BadMatrixSpecification}. */
export const BadMatrixSpecification: ErrorSchema<Errors.BadMatrixSpecification> = errorSchema(
  "BadMatrixSpecification",
  Errors.BadMatrixSpecification,
  { detail: Text, row: optional(Count) },
)

/** The Schema of {@link Errors.FatalError}. */
export const FatalError: ErrorSchema<Errors.FatalError> = errorSchema("FatalError", Errors.FatalError, {
  message: Text,
})

/** The Schema of {@link Errors.FatalIoError}. */
export const FatalIoError: ErrorSchema<Errors.FatalIoError> = errorSchema(
  "FatalIoError",
  Errors.FatalIoError,
  { action: Text, filename: Text, reason: Schema.optional(Schema.Union(Text, Schema.JsonNumber)) },
)

/** The Schema of {@link Errors.InternalError}. */
export const InternalError: ErrorSchema<Errors.InternalError> = errorSchema(
  "InternalError",
  Errors.InternalError,
  { code: AnyNumber },
)

/** The Schema of {@link Errors.InvalidRawFileFormat}. */
export const InvalidRawFileFormat: ErrorSchema<Errors.InvalidRawFileFormat> = errorSchema(
  "InvalidRawFileFormat",
  Errors.InvalidRawFileFormat,
  { filename: Text, offset: Count, detail: Text },
)

/** The Schema of {@link Errors.InvalidFileName}. */
export const InvalidFileName: ErrorSchema<Errors.InvalidFileName> = errorSchema(
  "InvalidFileName",
  Errors.InvalidFileName,
  { code: Schema.Literal(1, 2, 3) },
)

/** The Schema of {@link Errors.BadCharacterInFileName}. */
export const BadCharacterInFileName: ErrorSchema<Errors.BadCharacterInFileName> = errorSchema(
  "BadCharacterInFileName",
  Errors.BadCharacterInFileName,
  { component: Count, byte: Count },
)

/** The Schema of {@link Errors.NullCharacterInFileName}. */
export const NullCharacterInFileName: ErrorSchema<Errors.NullCharacterInFileName> = errorSchema(
  "NullCharacterInFileName",
  Errors.NullCharacterInFileName,
  { component: Count },
)

/** The Schema of {@link Errors.InvalidOutputPreambleFormat}. */
export const InvalidOutputPreambleFormat: ErrorSchema<Errors.InvalidOutputPreambleFormat> = errorSchema(
  "InvalidOutputPreambleFormat",
  Errors.InvalidOutputPreambleFormat,
  { line: Count },
)

/** The Schema of {@link Errors.InvalidFileSpecification}. */
export const InvalidFileSpecification: ErrorSchema<Errors.InvalidFileSpecification> = errorSchema(
  "InvalidFileSpecification",
  Errors.InvalidFileSpecification,
  { index: Count },
)

/** The Schema of {@link Errors.InvalidLibrary}. */
export const InvalidLibrary: ErrorSchema<Errors.InvalidLibrary> = errorSchema(
  "InvalidLibrary",
  Errors.InvalidLibrary,
  { filename: Text, detail: Text },
)

/** The Schema of {@link Errors.CantRead}. */
export const CantRead: ErrorSchema<Errors.CantRead> = errorSchema("CantRead", Errors.CantRead, {
  ...ioFailure,
})

/** The Schema of {@link Errors.CantWrite}. */
export const CantWrite: ErrorSchema<Errors.CantWrite> = errorSchema("CantWrite", Errors.CantWrite, {
  ...ioFailure,
  opening: optional(Schema.Boolean),
})

/** The Schema of {@link Errors.CantClose}. */
export const CantClose: ErrorSchema<Errors.CantClose> = errorSchema("CantClose", Errors.CantClose, {
  ...ioFailure,
})

/** The Schema of {@link Errors.InvalidLimits}. */
export const InvalidLimits: ErrorSchema<Errors.InvalidLimits> = errorSchema(
  "InvalidLimits",
  Errors.InvalidLimits,
  { setting: Text, detail: Text },
)

/** The Schema of {@link Errors.MemoryOverflow}. */
export const MemoryOverflow: ErrorSchema<Errors.MemoryOverflow> = errorSchema(
  "MemoryOverflow",
  Errors.MemoryOverflow,
  { limit: Schema.Literal("memory", "recursionDepth", "inputSize", "outputSize") },
)

/** The Schema of {@link Errors.CompileError}. */
export const CompileError: ErrorSchema<Errors.CompileError> = errorSchema(
  "CompileError",
  Errors.CompileError,
  {
    lines: Lines,
    line: optional(Count),
    column: optional(Count),
  },
)

/** The Schema of {@link Errors.UnknownName}. */
export const UnknownName: ErrorSchema<Errors.UnknownName> = errorSchema("UnknownName", Errors.UnknownName, {
  requested: Text,
  suggestion: optional(Text),
})

/** The Schema of {@link Errors.OutOfSteps}. */
export const OutOfSteps: ErrorSchema<Errors.OutOfSteps> = errorSchema("OutOfSteps", Errors.OutOfSteps, {
  budget: AnyNumber,
})

/** The Schema of {@link Errors.LibraryError}. */
export const LibraryError: ErrorSchema<Errors.LibraryError> = errorSchema(
  "LibraryError",
  Errors.LibraryError,
  { lines: Lines },
)

/** The Schema of {@link Errors.InteractionError}. */
export const InteractionError: ErrorSchema<Errors.InteractionError> = errorSchema(
  "InteractionError",
  Errors.InteractionError,
  { lines: Lines },
)

/** The Schema of {@link Errors.UncaughtException}. */
export const UncaughtException: ErrorSchema<Errors.UncaughtException> = errorSchema(
  "UncaughtException",
  Errors.UncaughtException,
  { lines: Lines, exception: TreeFromString, level: Count },
)

/** The Schema of {@link Errors.MultipleVersionSpecifications}. */
export const MultipleVersionSpecifications: ErrorSchema<Errors.MultipleVersionSpecifications> = errorSchema(
  "MultipleVersionSpecifications",
  Errors.MultipleVersionSpecifications,
  { requested: Text, emulated: Text },
)

/** The Schema of {@link Errors.VersionAlreadyRead}. */
export const VersionAlreadyRead: ErrorSchema<Errors.VersionAlreadyRead> = errorSchema(
  "VersionAlreadyRead",
  Errors.VersionAlreadyRead,
  { requested: Text },
)

/** The Schema of {@link Errors.UnknownVersion}. */
export const UnknownVersion: ErrorSchema<Errors.UnknownVersion> = errorSchema(
  "UnknownVersion",
  Errors.UnknownVersion,
  { requested: Text },
)

/** The Schema of {@link Tcp.Timeout}. */
export const Timeout: ErrorSchema<Tcp.Timeout> = errorSchema("Timeout", Tcp.Timeout, { ...progress })

/** The Schema of {@link Tcp.Closed}. */
export const Closed: ErrorSchema<Tcp.Closed> = errorSchema("Closed", Tcp.Closed, {
  ...progress,
  reason: Schema.Literal("end", "reset", "local"),
})

/** The Schema of {@link Tcp.TooLong}. */
export const TooLong: ErrorSchema<Tcp.TooLong> = errorSchema("TooLong", Tcp.TooLong, {
  pattern: Schema.Literal("*l", "*a"),
  limit: AnyNumber,
  partial: Schema.Uint8ArrayFromBase64,
})

/** The Schema of {@link Tcp.Spent}. */
export const Spent: ErrorSchema<Tcp.Spent> = errorSchema("Spent", Tcp.Spent, {
  became: Schema.Literal("client", "server"),
})

/** The Schema of {@link Tcp.ConnectionRefused}. */
export const ConnectionRefused: ErrorSchema<Tcp.ConnectionRefused> = errorSchema(
  "ConnectionRefused",
  Tcp.ConnectionRefused,
  { ...place },
)

/** The Schema of {@link Tcp.AddressInUse}. */
export const AddressInUse: ErrorSchema<Tcp.AddressInUse> = errorSchema("AddressInUse", Tcp.AddressInUse, {
  ...place,
})

/** The Schema of {@link Tcp.HostNotFound}. */
export const HostNotFound: ErrorSchema<Tcp.HostNotFound> = errorSchema("HostNotFound", Tcp.HostNotFound, {
  host: Text,
  code: Text,
})

/** The Schema of {@link Tcp.SocketError}. */
export const SocketError: ErrorSchema<Tcp.SocketError> = errorSchema("SocketError", Tcp.SocketError, {
  code: Text,
})

/** The Schema of {@link Tcp.InvalidArgument}. */
export const InvalidArgument: ErrorSchema<Tcp.InvalidArgument> = errorSchema(
  "InvalidArgument",
  Tcp.InvalidArgument,
  { message: Text },
)

/** The Schema of {@link Tcp.Unsupported}. */
export const Unsupported: ErrorSchema<Tcp.Unsupported> = errorSchema("Unsupported", Tcp.Unsupported, {
  feature: Text,
})
