/** A client's side: it sends blocks of one program to workers, and the program to each that lacks it. */
import * as Effect from "effect/Effect"
import * as Hash from "effect/Hash"
import type { Services } from "../machine/library/services.js"
import { runTask } from "../scheduler/tasks.js"
import { equals, type Pair } from "../tree/Tree.js"
import type { Worker, WorkerLost } from "./pool.js"
import { standardLibraries } from "./standardLibraries.js"
import {
  decodeReply,
  encodeRequest,
  encodeTerms,
  encodeTree,
  type Reply,
  type Request,
  type Terms,
} from "./wire.js"

export type Send = (worker: Worker, input: Uint8Array) => Effect.Effect<Reply, WorkerLost>

const MAX_NAMES = 16

/** The latest programs by hash, so that an equal one finds the workers warm. */
const names = new Map<number, { readonly program: Pair; readonly id: string }>()

const idOf = (program: Pair): string => {
  const hash = Hash.hash(program)
  const known = names.get(hash)
  if (known !== undefined && equals(known.program, program)) return known.id
  const id = crypto.getRandomValues(new Uint32Array(4)).join()
  names.set(hash, { program, id })
  if (names.size > MAX_NAMES) names.delete(names.keys().next().value!)
  return id
}

/** Nothing is worked out until a block is sent. */
export const shipment = (
  program: Pair,
  form: Terms["form"],
  { version, limits, libraries, rows }: Services,
): Send => {
  let terms: string | undefined
  const termsOf = (): string =>
    (terms ??= encodeTerms({
      id: idOf(program),
      form,
      version,
      limits,
      libraries: libraries.filter(({ origin }) => standardLibraries.includes(origin)).map(({ name }) => name),
      countsProfiles: rows !== undefined,
    }))
  return (worker, input) => {
    const ask = (request: Omit<Request, "terms">): Effect.Effect<Reply, WorkerLost> =>
      Effect.map(
        Effect.suspend(() => worker.exchange(encodeRequest({ terms: termsOf(), ...request }))),
        decodeReply,
      )
    return Effect.flatMap(ask({ input }), (reply) =>
      reply.kind === "NeedsProgram"
        ? Effect.flatMap(
            runTask(() => encodeTree(program)),
            (bytes) => ask({ program: bytes, input }),
          )
        : Effect.succeed(reply),
    )
  }
}
