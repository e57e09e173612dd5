/**
 * Loads one program into workers, and has them evaluate blocks with it. A worker is another thread or process, a pool
 * is a set of workers, and a block is a run of the program's arguments or input lines. This is the client's side of the
 * protocol in `wire.ts`.
 *
 * Workers keep the programs that they were sent lately, by an id that the client chooses. Each pool remembers the ids
 * of its latest programs, so a later run of the same code does not send it again. Every request carries the program's
 * terms, which are that id and the settings that the code is to run under, as JSON.
 */
import * as Effect from "effect/Effect"
import type { MemoryOverflow } from "../errors/machine.js"
import type { Services } from "../machine/library/services.js"
import { makeLock } from "../scheduler/lock.js"
import { sliced } from "../scheduler/slicing.js"
import type { Pair } from "../tree/Tree.js"
import { inStrides, type Work } from "../tree/work.js"
import type { Worker, WorkerLost, Workers } from "./pool.js"
import { standardLibraries } from "./standardLibraries.js"
import { encodeTree } from "./treeEncoding.js"
import {
  decodeReply,
  encodeRequest,
  encodeTerms,
  PIECE_BYTES,
  type Reply,
  type Request,
  type Terms,
} from "./wire.js"

type Answer<A> = Effect.Effect<A, WorkerLost | MemoryOverflow>

/** A program that the workers of one pool can run. */
export interface RemoteProgram {
  /** Sends the program to a worker, unless it was sent there before, and gives the kind of the worker's reply. */
  readonly loadInto: (worker: Worker) => Answer<Reply["kind"]>
  /** Has a worker evaluate a block. If the worker lacks the program, that is sent first. */
  readonly evaluateOn: (worker: Worker, input: ReadonlyArray<Uint8Array>) => Answer<Reply>
}

/** A program's code, with the id that it goes by. */
interface Named {
  readonly id: string
  readonly code: Uint8Array
  /** For each worker, the terms under which it last loaded this code. */
  readonly loaded: WeakMap<Worker, string>
}

/** A pool remembers at most this many programs. */
const REMEMBERED_PROGRAMS = 8
/** A program of more bytes than this is not remembered, so each run of it sends it again. */
const REMEMBERED_BYTES = 1 << 22

const latestPrograms = new WeakMap<Workers, ReadonlyArray<Named>>()

function* areEqual(a: Uint8Array, b: Uint8Array): Work<boolean> {
  let isEqual = a.length === b.length
  yield* inStrides(0, isEqual ? a.length : 0, (from, to) => {
    for (let at = from; isEqual && at < to; at++) isEqual = a[at] === b[at]
  })
  return isEqual
}

/** Encodes a program, and finds it among the pool's latest or else gives it a new id. */
function* name(pool: Workers, program: Pair): Work<Named> {
  const code = yield* encodeTree(program)
  const latest = latestPrograms.get(pool) ?? []
  for (const named of latest) if (yield* areEqual(named.code, code)) return named
  const named = { id: crypto.getRandomValues(new Uint32Array(4)).join(), code, loaded: new WeakMap() }
  if (code.length <= REMEMBERED_BYTES)
    latestPrograms.set(pool, [named, ...latest].slice(0, REMEMBERED_PROGRAMS))
  return named
}

const send = (
  worker: Worker,
  request: Omit<Request, "bytes">,
  parts: ReadonlyArray<Uint8Array>,
): Answer<Reply> =>
  sliced(() => encodeRequest(request, parts)).pipe(
    Effect.flatMap((bytes) => worker.exchange(bytes)),
    Effect.map(decodeReply),
  )

/** Prepares to run `program` on workers as it would run under `services`. Nothing is encoded until a worker is used. */
export const remoteProgram = (
  pool: Workers,
  program: Pair,
  form: Terms["form"],
  { version, limits, libraries, rows }: Services,
): RemoteProgram => {
  let encoding: (Named & { readonly terms: string }) | undefined
  const encode = Effect.map(
    sliced(() => name(pool, program)),
    (named) => {
      // A worker can offer only the standard libraries, so an application's own are left out of the terms.
      const builtIn = libraries.filter(({ origin }) => standardLibraries.includes(origin))
      const terms = encodeTerms({
        id: named.id,
        form,
        version,
        limits,
        libraries: builtIn.map((library) => library.name),
        countsProfiles: rows !== undefined,
      })
      return (encoding = { ...named, terms })
    },
  )
  // Several workers become ready at once, and only the first should encode the program.
  const encoded = makeLock()(Effect.suspend(() => (encoding ? Effect.succeed(encoding) : encode)))

  const upload: RemoteProgram["loadInto"] = Effect.fnUntraced(function* (worker) {
    const { code, terms, loaded } = yield* encoded
    let kind: Reply["kind"] = "NeedsProgram"
    // The worker answers `NeedsProgram` to each piece until it has the whole program. Any other answer is final.
    for (let offset = 0; kind === "NeedsProgram" && offset < code.length; offset += PIECE_BYTES) {
      const bytes = code.subarray(offset, offset + PIECE_BYTES)
      kind = (yield* send(worker, { terms, piece: { total: code.length, offset } }, [bytes])).kind
    }
    if (kind === "Done") loaded.set(worker, terms)
    return kind
  })

  return {
    loadInto: (worker) =>
      Effect.flatMap(encoded, ({ terms, loaded }) =>
        loaded.get(worker) === terms ? Effect.succeed("Done") : upload(worker),
      ),
    evaluateOn: Effect.fnUntraced(function* (worker, input) {
      const { terms } = yield* encoded
      const reply = yield* send(worker, { terms }, input)
      if (reply.kind !== "NeedsProgram") return reply
      const kind = yield* upload(worker)
      return kind === "Done" ? yield* send(worker, { terms }, input) : { ...reply, kind }
    }),
  }
}
