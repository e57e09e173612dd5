/**
 * Synchronous work, in JavaScript or WebAssembly, that a timeout, an interruption or a signal can stop.
 *
 * Under `NodeAvram.layer`, a call that does not end promptly is cut short and made again in a worker thread.
 * Elsewhere it is an ordinary call. So a routine depends on its arguments alone, and both they and its result
 * must survive `structuredClone`: numbers, strings, typed arrays and plain objects, but no trees or functions.
 */
import * as Effect from "effect/Effect"
import { LibraryError, MemoryOverflow } from "../errors/machine.js"
import { isOutOfMemory } from "../errors/outOfMemory.js"
import { PassedOn } from "./library/callBack.js"
import { runHere, RoutineRunner } from "./library/longCall.js"

/** Synchronous functions by name. */
export type Table<T> = { readonly [Name in keyof T]: (...args: never) => unknown }

/** What {@link make} needs to open routines, in this thread or another. */
export interface Options<T> {
  /** What messages call the routines. */
  readonly name: string
  /** A module that exports this same `open`, for a worker thread to import. */
  readonly module: URL | string
  /** Makes the routines with fresh state. It is called again after one of them threw or was cut short. */
  readonly open: () => T | Promise<T>
  /** The optional package that `open` imports, to be named if it fails. */
  readonly needs?: string
}

/** A set of routines, which are opened on first use. */
export interface Routines<T extends Table<T>> {
  /** Opens the routines, if they are not open. */
  readonly load: Effect.Effect<T, LibraryError>
  /** The routines, if they are open, to be called directly where a call is sure to be brief. */
  readonly current: () => T | undefined
  /** Forgets the open routines. Call it if a direct call has thrown and may have left their state half updated. */
  readonly discard: () => void
  /**
   * Calls a routine. It may be given `args` themselves or copies of them. If it throws, the call fails with the
   * message, or with `memory overflow` for a failed allocation.
   *
   * `isBrief` promises an end within about a millisecond, and saves the cost of watching the call.
   */
  readonly call: <Name extends keyof T & string>(
    name: Name,
    args: Parameters<T[Name]>,
    options?: { readonly isBrief?: boolean },
  ) => Effect.Effect<ReturnType<T[Name]>, LibraryError>
}

const messageOf = (thrown: unknown): string => (thrown instanceof Error ? thrown.message : String(thrown))

const failureOf = (thrown: unknown): LibraryError =>
  isOutOfMemory(thrown)
    ? new PassedOn(new MemoryOverflow({ limit: "memory" }))
    : new LibraryError({ lines: [messageOf(thrown)] })

const whyUnavailable = (thrown: unknown, needs: string | undefined): string => {
  if (isOutOfMemory(thrown) && /wasm|WebAssembly/i.test(messageOf(thrown)))
    return "too little address space for WebAssembly (raise ulimit -v, or set NODE_OPTIONS=--disable-wasm-trap-handler)"
  return needs === undefined ? messageOf(thrown) : `the optional package ${needs} did not load`
}

/**
 * Makes routines that are opened on first use, and shared by all who call them.
 *
 * @example
 * ```ts
 * import { Routines } from "avram-effect"
 *
 * // A worker thread imports this module and calls its `open`.
 * export const open = () => ({
 *   harmonic: (terms: number) => {
 *     let sum = 0
 *     for (let n = 1; n <= terms; n++) sum += 1 / n
 *     return sum
 *   },
 * })
 *
 * const series = Routines.make({ name: "series", module: import.meta.url, open })
 * const slowSum = series.call("harmonic", [1e10])
 * ```
 */
export const make = <T extends Table<T>>({ name, module, open, needs }: Options<T>): Routines<T> => {
  let table: T | undefined
  let opening: Promise<void> | undefined
  const discard = (): void => {
    table = undefined
  }
  const reopen = Effect.tryPromise({
    try: () =>
      (opening ??= Promise.resolve()
        .then(open)
        .then((opened) => void (table = opened))
        .finally(() => (opening = undefined))),
    catch: (thrown) =>
      new LibraryError({ lines: [`${name} is unavailable: ${whyUnavailable(thrown, needs)}`] }),
  })
  const load: Effect.Effect<T, LibraryError> = Effect.suspend(() =>
    table === undefined ? Effect.zipRight(reopen, load) : Effect.succeed(table),
  )

  return {
    load,
    current: () => table,
    discard,
    call: (routine, args, options) =>
      Effect.flatMap(load, (opened) => {
        const here = (given: ReadonlyArray<unknown>): unknown => {
          try {
            return Reflect.apply(opened[routine], undefined, given)
          } catch (thrown) {
            discard()
            throw thrown
          }
        }
        const call = { module: String(module), name: routine, args, here, discard }
        const result = options?.isBrief ? runHere(call) : Effect.flatMap(RoutineRunner, (run) => run(call))
        return Effect.mapError(result, failureOf) as Effect.Effect<never, LibraryError>
      }),
  }
}
