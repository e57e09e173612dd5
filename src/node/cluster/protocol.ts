/**
 * The RPCs through which a client has another process's threads evaluate programs for it. A fixed list of servers
 * carries them over TLS (`client.ts` and `server.ts`), and @effect/cluster carries them to an entity, one of its
 * addressable workers (`sharding.ts`).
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

/**
 * The server has no room now for another block (a run of arguments or lines to apply a program to), or the thread that
 * had the block has died.
 */
export class Unavailable extends Schema.TaggedError<Unavailable>()("Unavailable", {}) {}

/** What a server offers: how many threads it has, and the size of the largest request that it accepts. */
export const Capacity = Schema.Struct({ threads: Schema.Int, maxRequestBytes: Schema.Int })

/** `Hello` asks what the server offers. `Exchange` sends one request to one of its threads, and gives the reply. */
export class WorkerRpcs extends RpcGroup.make(
  Rpc.make("Hello", { success: Capacity }),
  // The request and the reply are those of `parallel/wire.ts`. Each thread keeps the programs that it was sent, so the
  // client names the thread, in order to reach one that already has its program.
  Rpc.make("Exchange", {
    payload: { thread: Schema.NonNegativeInt, request: Schema.Uint8ArrayFromSelf },
    success: Schema.Uint8ArrayFromSelf,
    error: Unavailable,
  }),
) {}
