/**
 * The options and the error of `NodeParallel`'s servers and clusters. These let a client have its programs evaluated by
 * other processes. This module loads no networking code.
 *
 * There are two ways to do that. A client can connect to a fixed list of our own servers. Or it can use an
 * application's @effect/cluster, whose processes are called runners, and whose addressable workers are called entities.
 * Either way the work is sent in blocks, which are runs of arguments or lines to apply a program to.
 */
import * as Data from "effect/Data"
import type * as Duration from "effect/Duration"
import type * as Redacted from "effect/Redacted"
import type { WorkerFileOption } from "../threads/threads.js"

/** Where a server listens. An IPv6 host has no brackets here. */
export interface Address {
  readonly host: string
  readonly port: number
}

/** A fixed list of servers, for `layerCluster`. */
export interface ClusterOptions {
  readonly servers: ReadonlyArray<Address>
  /** The secret that the servers were given. It should be long and random. */
  readonly secret: Redacted.Redacted
  /**
   * What to do if no server can be used at the start. By default the layer fails. With this option it evaluates locally
   * instead, on `threads` threads, or in the caller's own thread if that is 0. It still starts to use each server as
   * soon as that server answers.
   */
  readonly fallback?: ({ readonly threads: number } & WorkerFileOption) | undefined
}

/** How a server or a cluster's runner evaluates. */
export interface EvaluatorOptions extends WorkerFileOption {
  /** How many threads evaluate. They share the memory limit equally. By default the process's own thread evaluates. */
  readonly threads?: number | undefined
}

/** A server, for `serve`. */
export interface ServerOptions extends Address, EvaluatorOptions {
  /** The secret that clients must know. It should be long and random. */
  readonly secret: Redacted.Redacted
}

/** A runner of @effect/cluster, for `layerEntity`. */
export interface EntityOptions extends EvaluatorOptions {
  /**
   * How long one block may take, by default a minute. A runner is not told that a client has died, so without this
   * bound an endless block would run for ever.
   */
  readonly timeout?: Duration.DurationInput | undefined
}

/** A pool over @effect/cluster, for `layerSharding`. */
export interface ShardingOptions {
  /**
   * How many entities get blocks, by default 8. The cluster places them on its runners by hash, and so unevenly. To
   * keep all its threads busy, ask for about twice as many as it has.
   */
  readonly workers?: number | undefined
  /** How long to wait for one block, failover included, before evaluating it locally. The default is a minute. */
  readonly timeout?: Duration.DurationInput | undefined
}

/** No server could be used, or a server could not start. */
export class ClusterError extends Data.TaggedError("ClusterError")<{
  /**
   * `Unreachable` includes a server that speaks another version of the protocol. The message says what went wrong with
   * each server.
   */
  readonly reason: "NoSecret" | "WrongSecret" | "Unreachable" | "CantListen"
  readonly message: string
}> {}

/** An address as `HOST:PORT`, with an IPv6 host in brackets. */
export const showAddress = ({ host, port }: Address): string =>
  `${host.includes(":") ? `[${host}]` : host}:${port}`
