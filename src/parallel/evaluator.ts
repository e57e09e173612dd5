/**
 * What a worker runs. A worker is a thread or process that evaluates on behalf of clients. It receives a client's
 * program in pieces, and then applies it to blocks, which are runs of arguments or lines. `wire.ts` has the format of
 * the requests and replies.
 *
 * A loaded program is kept between blocks, because it gets faster as its hot parts are compiled. But it also keeps its
 * heap, and a worker is never told that a client has finished. So the least recently used programs are dropped while
 * their memory adds up to more than the worker's limit, and all are dropped once the worker has been idle for a while.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as FiberHandle from "effect/FiberHandle"
import type * as Scope from "effect/Scope"
import { MemoryOverflow } from "../errors/machine.js"
import { RoutineRunner } from "../machine/library/longCall.js"
import { withProgress } from "../machine/Machine.js"
import { sliced } from "../scheduler/slicing.js"
import * as Limits from "../services/Limits.js"
import { type BlockFunction, loadSandboxed } from "./sandbox.js"
import { bareReply, decodeRequest, decodeTerms, encodeResult, type Request } from "./wire.js"

/** Answers an encoded request with an encoded reply. It never fails, whatever the bytes. */
export type Evaluator = (request: Uint8Array) => Effect.Effect<Uint8Array>

/** A program that is arriving in pieces, or is loaded. */
interface Program {
  /** While the program is arriving, its buffer and how many bytes have come. Afterwards, the function that runs it. */
  state: { readonly code: Uint8Array; received: number } | BlockFunction
  /** The most memory that the program has been seen to use, in bytes. */
  memory: number
}

/** The most programs that are kept, however little memory they use. */
const MAX_PROGRAMS = 8
/** After this long without a request, all programs are dropped. */
const IDLE_TIME = "10 seconds"
/** A program that has used this many bytes is large enough for `releaseMemory` to be worth running. */
const MUCH_MEMORY = 1 << 22
/** A loaded program takes about this many bytes for each byte of its encoding. */
const MEMORY_PER_CODE_BYTE = 4

/** How an evaluator fits into its process. */
export interface EvaluatorSettings {
  /**
   * The fraction of the memory limit that it may use, where several evaluators must keep within that limit together.
   */
  readonly memoryShare?: number
  /**
   * Gives dropped heaps back to the system. It runs when the evaluator goes idle, unless every program since the last
   * idle period was small.
   */
  readonly releaseMemory?: Effect.Effect<void>
}

/** Makes an evaluator. Each limit of a program is the lower of its client's and the one in force here. */
export const makeEvaluator = ({
  memoryShare = 1,
  releaseMemory = Effect.void,
}: EvaluatorSettings = {}): Effect.Effect<Evaluator, never, Scope.Scope> =>
  Effect.gen(function* () {
    const own = yield* Limits.Limits
    // The only service of this process that requests are given: the way to run a library's long synchronous calls.
    const context = Context.make(RoutineRunner, yield* RoutineRunner)
    const idleTimer = yield* FiberHandle.make()
    /**
     * The programs, least recently used first. The key is the `terms` that come with every request: JSON that holds
     * the client's id for the code, and the version, limits and libraries that the code is to run under.
     */
    const programs = new Map<string, Program>()
    let requestsUnderWay = 0
    /** The most memory that any program has used since the evaluator was last idle. */
    let peakMemory = 0

    const limitsFor = (client: Limits.Settings): Limits.Settings => ({
      memory: Math.min(own.memory, client.memory) * memoryShare,
      recursionDepth: Math.min(own.recursionDepth, client.recursionDepth),
      inputSize: Math.min(own.inputSize, client.inputSize),
      outputSize: Math.min(own.outputSize, client.outputSize),
    })

    const markUsed = (key: string, program: Program): void => {
      programs.delete(key)
      programs.set(key, program)
    }

    const dropLeastRecent = (): void => {
      let memory = [...programs.values()].reduce((sum, program) => sum + program.memory, 0)
      for (const [key, program] of programs) {
        const fits = programs.size <= MAX_PROGRAMS && memory <= own.memory * memoryShare
        // The most recently used program is kept even if it does not fit.
        if (fits || programs.size === 1) return
        programs.delete(key)
        memory -= program.memory
      }
    }

    const receivePiece = Effect.fnUntraced(function* (
      { terms: key, bytes }: Request,
      { total, offset }: NonNullable<Request["piece"]>,
    ) {
      const terms = decodeTerms(key)
      if (terms === undefined) return bareReply("Declined")
      const limits = limitsFor(terms.limits)
      const memory = MEMORY_PER_CODE_BYTE * total
      if (total > own.inputSize || memory > limits.memory) return bareReply("OverLimit")

      const program = programs.get(key) ?? { state: { code: new Uint8Array(total), received: 0 }, memory }
      markUsed(key, program)
      const upload = program.state
      if (typeof upload === "function") return bareReply("Done")
      // Two runs of one client may send the same program at once, so a piece can come twice. A piece that would leave a
      // gap is ignored.
      if (offset <= upload.received) {
        upload.code.set(bytes, offset)
        upload.received = Math.max(upload.received, offset + bytes.length)
      }
      if (upload.received < upload.code.length) return bareReply("NeedsProgram")
      program.state = yield* loadSandboxed({ ...terms, limits }, upload.code)
      return bareReply("Done")
    })

    const evaluateBlock = Effect.fnUntraced(function* ({ terms: key, bytes }: Request) {
      const program = programs.get(key)
      if (typeof program?.state !== "function") return bareReply("NeedsProgram")
      markUsed(key, program)
      const began = performance.now()
      const output = yield* withProgress(program.state(bytes), ({ memory }) =>
        Effect.sync(() => {
          program.memory = Math.max(program.memory, memory)
          peakMemory = Math.max(peakMemory, program.memory)
        }),
      )
      const millis = performance.now() - began
      return yield* sliced(() => encodeResult(millis, output))
    })

    const answer = (request: Request): Effect.Effect<Uint8Array> =>
      (request.piece === undefined ? evaluateBlock(request) : receivePiece(request, request.piece)).pipe(
        Effect.catchAllDefect(Effect.fail),
        Effect.catchAll((error) => {
          if (!(error instanceof MemoryOverflow)) return Effect.succeed(bareReply("Declined"))
          // The program's heap may have grown right up to the limit, so the program is dropped to free it.
          programs.delete(request.terms)
          return Effect.succeed(bareReply("OverLimit"))
        }),
      )

    const dropAllIfIdle = Effect.suspend(() => {
      if (requestsUnderWay > 0) return Effect.void
      programs.clear()
      const isWorthReleasing = peakMemory >= MUCH_MEMORY
      peakMemory = 0
      return isWorthReleasing ? releaseMemory : Effect.void
    })
    const afterRequest = Effect.suspend(() => {
      requestsUnderWay--
      dropLeastRecent()
      return FiberHandle.run(idleTimer, Effect.interruptible(Effect.delay(dropAllIfIdle, IDLE_TIME)))
    })

    return (bytes) =>
      Effect.acquireUseRelease(
        Effect.sync(() => requestsUnderWay++),
        () => {
          const request = decodeRequest(bytes)
          return request === undefined ? Effect.succeed(bareReply("Declined")) : answer(request)
        },
        () => afterRequest,
      ).pipe(
        // An evaluator may run in its client's own fiber, whose services must not reach the program.
        Effect.mapInputContext<never, never>(() => context),
      )
  })
