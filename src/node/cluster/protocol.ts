/**
 * The RPCs through which a client uses the workers of another process. A fixed list of servers carries them over TLS
 * (`client.ts` and `server.ts`), and @effect/cluster carries them to an entity (`sharding.ts`).
 */
import * as Rpc from "@effect/rpc/Rpc"
import * as RpcGroup from "@effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"

/**
 * The name and version of the protocol. The version must change with these RPCs, with `link.ts` or with
 * `parallel/wire.ts`.
 */
export const PROTOCOL = "avram-effect/2"

/** The most bytes in a request or a reply, whatever the limits. */
export const MAX_MESSAGE_BYTES: number = 1 << 28

/** The server has no room for another block now, or the thread that had the block has died. */
export class Unavailable extends Schema.TaggedError<Unavailable>()("Unavailable", {}) {}

/** What a server offers. */
export const Capacity = Schema.Struct({ threads: Schema.Int, maxRequestBytes: Schema.Int })

/** The RPCs. */
export class WorkerRpcs extends RpcGroup.make(
  Rpc.make("Hello", { success: Capacity }),
  // The request and the reply are those of `parallel/wire.ts`. A client that keeps to one thread finds its program
  // there.
  Rpc.make("Exchange", {
    payload: { thread: Schema.NonNegativeInt, request: Schema.Uint8ArrayFromSelf },
    success: Schema.Uint8ArrayFromSelf,
    error: Unavailable,
  }),
) {}
