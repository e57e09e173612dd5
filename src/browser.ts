/**
 * Every public module that needs nothing of Node. Bundlers for the browser take this as the root.
 */

export * as Errors from "./errors/Errors.js"
export * as Limits from "./services/Limits.js"
export * as ProgramName from "./services/ProgramName.js"
export * as Reporter from "./services/Reporter.js"
export * as Stdio from "./services/Stdio.js"
export * as Version from "./services/Version.js"

export * as Codec from "./data/Codec.js"
export * as Matrix from "./data/Matrix.js"
export * as Text from "./data/Text.js"
export * as Tree from "./tree/Tree.js"
export * as Value from "./data/Value.js"

export * as ByteChannel from "./files/ByteChannel.js"
export * as FileName from "./files/FileName.js"
export * as FormattedInput from "./files/FormattedInput.js"
export * as FormattedOutput from "./files/FormattedOutput.js"
export * as Parameters from "./files/Parameters.js"
export * as RawFile from "./files/RawFile.js"
export * as RawStream from "./files/RawStream.js"
export * as Ursala from "./ursala/Ursala.js"

export * as Code from "./code/Code.js"
export * as ImageCache from "./machine/ImageCache.js"
export * as Interaction from "./interaction/Interaction.js"
export * as Library from "./machine/Library.js"
export * as Machine from "./machine/Machine.js"
export * as Metered from "./machine/Metered.js"
export * as Profile from "./machine/Profile.js"
export * as Routines from "./machine/Routines.js"
export * as Streams from "./machine/Streams.js"
export * as Typed from "./machine/Typed.js"

export * as Libraries from "./libraries/Libraries.js"

export * as Parallel from "./parallel/Parallel.js"

export * as Tcp from "./tcp/Tcp.js"

export * as ErrorSchemas from "./schemas/ErrorSchemas.js"

export * as MemoryTcp from "./testing/MemoryTcp.js"
export * as Testing from "./testing/Testing.js"
