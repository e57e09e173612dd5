/**
 * A Schema for each tagged error of `Errors` and `Tcp`, under the error's name. The encoded side is plain JSON with
 * the tag and the fields, and decoding gives an instance of the class again. They are apart from the errors so that
 * a program which has no use for Schema need not load it.
 *
 * @example
 * HttpApiEndpoint.post("apply", "/apply").addError(ErrorSchemas.UncaughtException, { status: 422 })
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

export const InvalidTextFormat: ErrorSchema<Errors.InvalidTextFormat> = errorSchema(
  "InvalidTextFormat",
  Errors.InvalidTextFormat,
  { index: optional(Count), line: optional(Count), code: optional(Count) },
)
export const InvalidPrompt: ErrorSchema<Errors.InvalidPrompt> = errorSchema(
  "InvalidPrompt",
  Errors.InvalidPrompt,
  { line: Count, index: Count },
)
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
export const MissingValue: ErrorSchema<Errors.MissingValue> = errorSchema(
  "MissingValue",
  Errors.MissingValue,
  {},
)
export const InvalidValue: ErrorSchema<Errors.InvalidValue> = errorSchema(
  "InvalidValue",
  Errors.InvalidValue,
  { index: Count },
)
export const InvalidSize: ErrorSchema<Errors.InvalidSize> = errorSchema("InvalidSize", Errors.InvalidSize, {
  size: AnyNumber,
  available: Count,
})
export const BadVectorSpecification: ErrorSchema<Errors.BadVectorSpecification> = errorSchema(
  "BadVectorSpecification",
  Errors.BadVectorSpecification,
  { detail: Text, item: optional(Count) },
)
export const BadMatrixSpecification: ErrorSchema<Errors.BadMatrixSpecification> = errorSchema(
  "BadMatrixSpecification",
  Errors.BadMatrixSpecification,
  { detail: Text, row: optional(Count) },
)
export const FatalError: ErrorSchema<Errors.FatalError> = errorSchema("FatalError", Errors.FatalError, {
  message: Text,
})
export const FatalIoError: ErrorSchema<Errors.FatalIoError> = errorSchema(
  "FatalIoError",
  Errors.FatalIoError,
  { action: Text, filename: Text, reason: Schema.optional(Schema.Union(Text, Schema.JsonNumber)) },
)
export const InternalError: ErrorSchema<Errors.InternalError> = errorSchema(
  "InternalError",
  Errors.InternalError,
  { code: AnyNumber },
)
export const InvalidRawFileFormat: ErrorSchema<Errors.InvalidRawFileFormat> = errorSchema(
  "InvalidRawFileFormat",
  Errors.InvalidRawFileFormat,
  { filename: Text, offset: Count, detail: Text },
)
export const InvalidFileName: ErrorSchema<Errors.InvalidFileName> = errorSchema(
  "InvalidFileName",
  Errors.InvalidFileName,
  { code: Schema.Literal(1, 2, 3) },
)
export const BadCharacterInFileName: ErrorSchema<Errors.BadCharacterInFileName> = errorSchema(
  "BadCharacterInFileName",
  Errors.BadCharacterInFileName,
  { component: Count, byte: Count },
)
export const NullCharacterInFileName: ErrorSchema<Errors.NullCharacterInFileName> = errorSchema(
  "NullCharacterInFileName",
  Errors.NullCharacterInFileName,
  { component: Count },
)
export const InvalidOutputPreambleFormat: ErrorSchema<Errors.InvalidOutputPreambleFormat> = errorSchema(
  "InvalidOutputPreambleFormat",
  Errors.InvalidOutputPreambleFormat,
  { line: Count },
)
export const InvalidFileSpecification: ErrorSchema<Errors.InvalidFileSpecification> = errorSchema(
  "InvalidFileSpecification",
  Errors.InvalidFileSpecification,
  { index: Count },
)
export const InvalidLibrary: ErrorSchema<Errors.InvalidLibrary> = errorSchema(
  "InvalidLibrary",
  Errors.InvalidLibrary,
  { filename: Text, detail: Text },
)
export const CantRead: ErrorSchema<Errors.CantRead> = errorSchema("CantRead", Errors.CantRead, {
  ...ioFailure,
})
export const CantWrite: ErrorSchema<Errors.CantWrite> = errorSchema("CantWrite", Errors.CantWrite, {
  ...ioFailure,
  opening: optional(Schema.Boolean),
})
export const CantClose: ErrorSchema<Errors.CantClose> = errorSchema("CantClose", Errors.CantClose, {
  ...ioFailure,
})
export const InvalidLimits: ErrorSchema<Errors.InvalidLimits> = errorSchema(
  "InvalidLimits",
  Errors.InvalidLimits,
  { setting: Text, detail: Text },
)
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
export const LibraryError: ErrorSchema<Errors.LibraryError> = errorSchema(
  "LibraryError",
  Errors.LibraryError,
  { lines: Lines },
)
export const InteractionError: ErrorSchema<Errors.InteractionError> = errorSchema(
  "InteractionError",
  Errors.InteractionError,
  { lines: Lines },
)
export const UncaughtException: ErrorSchema<Errors.UncaughtException> = errorSchema(
  "UncaughtException",
  Errors.UncaughtException,
  { lines: Lines, exception: TreeFromString, level: Count },
)
export const MultipleVersionSpecifications: ErrorSchema<Errors.MultipleVersionSpecifications> = errorSchema(
  "MultipleVersionSpecifications",
  Errors.MultipleVersionSpecifications,
  { requested: Text, emulated: Text },
)
export const VersionAlreadyRead: ErrorSchema<Errors.VersionAlreadyRead> = errorSchema(
  "VersionAlreadyRead",
  Errors.VersionAlreadyRead,
  { requested: Text },
)
export const UnknownVersion: ErrorSchema<Errors.UnknownVersion> = errorSchema(
  "UnknownVersion",
  Errors.UnknownVersion,
  { requested: Text },
)

export const Timeout: ErrorSchema<Tcp.Timeout> = errorSchema("Timeout", Tcp.Timeout, { ...progress })
export const Closed: ErrorSchema<Tcp.Closed> = errorSchema("Closed", Tcp.Closed, {
  ...progress,
  reason: Schema.Literal("end", "reset", "local"),
})
export const TooLong: ErrorSchema<Tcp.TooLong> = errorSchema("TooLong", Tcp.TooLong, {
  pattern: Schema.Literal("*l", "*a"),
  limit: AnyNumber,
  partial: Schema.Uint8ArrayFromBase64,
})
export const Spent: ErrorSchema<Tcp.Spent> = errorSchema("Spent", Tcp.Spent, {
  became: Schema.Literal("client", "server"),
})
export const ConnectionRefused: ErrorSchema<Tcp.ConnectionRefused> = errorSchema(
  "ConnectionRefused",
  Tcp.ConnectionRefused,
  { ...place },
)
export const AddressInUse: ErrorSchema<Tcp.AddressInUse> = errorSchema("AddressInUse", Tcp.AddressInUse, {
  ...place,
})
export const HostNotFound: ErrorSchema<Tcp.HostNotFound> = errorSchema("HostNotFound", Tcp.HostNotFound, {
  host: Text,
  code: Text,
})
export const SocketError: ErrorSchema<Tcp.SocketError> = errorSchema("SocketError", Tcp.SocketError, {
  code: Text,
})
export const InvalidArgument: ErrorSchema<Tcp.InvalidArgument> = errorSchema(
  "InvalidArgument",
  Tcp.InvalidArgument,
  { message: Text },
)
export const Unsupported: ErrorSchema<Tcp.Unsupported> = errorSchema("Unsupported", Tcp.Unsupported, {
  feature: Text,
})
