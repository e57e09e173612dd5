/**
 * How a request of `parallel/wire.ts` reaches a server. Each of its threads is an entity of @effect/cluster.
 *
 * The cluster's cost of a message grows faster than its size, so requests and replies go in pieces. It does not
 * notice that a client has gone, so a client keeps asking for the reply, and a job that nobody asks for is dropped.
 */
import * as Entity from "@effect/cluster/Entity"
import * as Rpc from "@effect/rpc/Rpc"
import * as RpcSerialization from "@effect/rpc/RpcSerialization"
import type * as Layer from "effect/Layer"
import * as Schema from "effect/Schema"

/** In bytes: the most in one message, and in one request whatever the server's limits. */
export const PIECE: number = 1 << 18
export const MAX_REQUEST: number = 1 << 28
/** In milliseconds: how long a server waits before it answers `Pending`, and keeps a job that nobody asks for. */
export const LONG_POLL = 500
export const LEASE = 3000

/** Who answered, and how many threads it has. */
export const Identity = Schema.Struct({ server: Schema.String, threads: Schema.Int })

export class WrongSecret extends Schema.TaggedError<WrongSecret>()("WrongSecret", {
  server: Schema.String,
}) {}

export const Answer = Schema.Union(
  Schema.TaggedStruct("Pending", {}),
  /** The job is not known here: it was dropped, or its entity has moved to this server. */
  Schema.TaggedStruct("Unknown", {}),
  Schema.TaggedStruct("TooLarge", {}),
  Schema.TaggedStruct("Piece", { total: Schema.Int, bytes: Schema.Uint8ArrayFromSelf }),
)

const secret = Schema.String
const job = Schema.String
const offset = Schema.NonNegativeInt

export const Lane = Entity.make("avram-effect/Lane/1", [
  Rpc.make("Hello", { payload: { secret }, success: Identity, error: WrongSecret }),
  /** A piece of a request. The last is answered as `Get` would be. */
  Rpc.make("Put", {
    payload: { secret, job, offset, total: Schema.NonNegativeInt, bytes: Schema.Uint8ArrayFromSelf },
    success: Answer,
    error: WrongSecret,
  }),
  Rpc.make("Get", { payload: { secret, job, offset }, success: Answer, error: WrongSecret }),
  Rpc.make("Drop", { payload: { secret, job }, error: WrongSecret }),
])

/** A connection that sends more than a few pieces' worth in one message is cut off. */
export const layerSerialization: Layer.Layer<RpcSerialization.RpcSerialization> =
  RpcSerialization.layerMsgPackWith({
    maxBufferSize: 4 * PIECE,
  })
