// The types that were released. Checking the tests' types fails if one goes.
export type {
  Reportable as Errors_Reportable,
  IoFailure as Errors_IoFailure,
} from "../../src/errors/Errors.js"
export type { Settings as Limits_Settings } from "../../src/services/Limits.js"
export type { Service as Reporter_Service } from "../../src/services/Reporter.js"
export type { Service as Stdio_Service } from "../../src/services/Stdio.js"
export type {
  SetVersionError as Version_SetVersionError,
  Service as Version_Service,
} from "../../src/services/Version.js"
export type {
  Codec as Codec_Codec,
  Complex as Codec_Complex,
  Rational as Codec_Rational,
} from "../../src/data/Codec.js"
export type {
  TypedArrayConstructor as Matrix_TypedArrayConstructor,
  ItemType as Matrix_ItemType,
  ArrayOf as Matrix_ArrayOf,
  Form as Matrix_Form,
  Matrix as Matrix_Matrix,
} from "../../src/data/Matrix.js"
export type { Tree as Tree_Tree, Pair as Tree_Pair } from "../../src/tree/Tree.js"
export type {
  Collector as ByteChannel_Collector,
  ByteSink as ByteChannel_ByteSink,
  ByteSource as ByteChannel_ByteSource,
} from "../../src/files/ByteChannel.js"
export type { PathError as FileName_PathError } from "../../src/files/FileName.js"
export type { Parsed as FormattedInput_Parsed } from "../../src/files/FormattedInput.js"
export type {
  OutputOptions as FormattedOutput_OutputOptions,
  DirectedOptions as FormattedOutput_DirectedOptions,
  Outcome as FormattedOutput_Outcome,
  EncodingError as FormattedOutput_EncodingError,
  Sent as FormattedOutput_Sent,
} from "../../src/files/FormattedOutput.js"
export type { Sent as RawFile_Sent } from "../../src/files/RawFile.js"
export type {
  Code as Code_Code,
  Pointer as Code_Pointer,
  Name as Code_Name,
  ShowOptions as Code_ShowOptions,
} from "../../src/code/Code.js"
export type {
  RunOptions as Interaction_RunOptions,
  Child as Interaction_Child,
  Service as Interaction_Service,
  Script as Interaction_Script,
} from "../../src/interaction/Interaction.js"
export type {
  LibraryFunction as Library_LibraryFunction,
  Functions as Library_Functions,
  Library as Library_Library,
} from "../../src/machine/Library.js"
export type { Progress as Machine_Progress } from "../../src/machine/Machine.js"
export type { Entry as Profile_Entry, Gathered as Profile_Gathered } from "../../src/machine/Profile.js"
export type { Signature as Typed_Signature } from "../../src/machine/Typed.js"
export type {
  Service as Tcp_Service,
  Progress as Tcp_Progress,
  ClosedReason as Tcp_ClosedReason,
  Family as Tcp_Family,
  Address as Tcp_Address,
  Options as Tcp_Options,
  Timeouts as Tcp_Timeouts,
  TimeoutInput as Tcp_TimeoutInput,
  Stats as Tcp_Stats,
  ReceiveLimits as Tcp_ReceiveLimits,
  Socket as Tcp_Socket,
  BindError as Tcp_BindError,
  ConnectError as Tcp_ConnectError,
  Master as Tcp_Master,
  Server as Tcp_Server,
  Pattern as Tcp_Pattern,
  TransferError as Tcp_TransferError,
  Client as Tcp_Client,
} from "../../src/tcp/Tcp.js"
export type { Options as MemoryTcp_Options } from "../../src/testing/MemoryTcp.js"
export type {
  Options as Testing_Options,
  Service as Testing_Service,
  Services as Testing_Services,
  Failure as Testing_Failure,
} from "../../src/testing/Testing.js"
export type { Services as NodeAvram_Services } from "../../src/node/NodeAvram.js"
export type { ErrorSchema as ErrorSchemas_ErrorSchema } from "../../src/schemas/ErrorSchemas.js"
export type {
  Address as NodeParallel_Address,
  ClusterOptions as NodeParallel_ClusterOptions,
  ServerOptions as NodeParallel_ServerOptions,
} from "../../src/node/NodeParallel.js"
export type {
  Argument as Parameters_Argument,
  Options as Parameters_Options,
  ApplicationOption as Parameters_ApplicationOption,
  Parameter as Parameters_Parameter,
} from "../../src/files/Parameters.js"
export type {
  Table as Routines_Table,
  Options as Routines_Options,
  Routines as Routines_Routines,
} from "../../src/machine/Routines.js"
