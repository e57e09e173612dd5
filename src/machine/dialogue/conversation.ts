/** One turn after another with a succession of child processes: send lines, then wait for a reply. */
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { LINE_FEED, RETURN } from "../../data/ascii.js"
import { bytesOfList, standardTable } from "../../data/characters.js"
import { type Pair, type Tree, toArray } from "../../tree/Tree.js"
import type { InteractionError, MemoryOverflow } from "../../errors/machine.js"
import { reservePairs } from "../../services/Limits.js"
import { type Child, failure, type Service } from "./service.js"
import { PromptReader } from "./promptReader.js"

/** What happens in a conversation, for `--trace` and `--step` to show. */
export type Event =
  | { readonly _tag: "Skipped" | "Matched" | "Ended" | "EndedAtCharacter" }
  | { readonly _tag: "Opening" | "Closed" | "Awaiting" | "Received"; readonly bytes: Uint8Array }
  | { readonly _tag: "Sent"; readonly lines: ReadonlyArray<Uint8Array> }

export type Observer = (event: Event) => Effect.Effect<void>

export interface Reply {
  readonly tree: Tree
  /** At most how many new pairs it has. */
  readonly size: number
}

export interface Conversation {
  /**
   * Takes `(lines, prompts)`, and gives the lines up to the prompts, or one character if those are nil.
   * The reply shares the memory limit with `held` pairs that the caller keeps.
   */
  readonly exchange: (request: Pair, held: number) => Effect.Effect<Reply, InteractionError | MemoryOverflow>
}

interface Running {
  readonly child: Child
  readonly scope: Scope.CloseableScope
  /** Output that no turn has used yet. */
  unread: Uint8Array
}

/** The C avram passes on C's EOF as if it were a byte, so programs see this character when a child ends. */
const END_OF_OUTPUT = 255

const TERMINAL_LINE_BREAK = [RETURN, LINE_FEED]

const joinLines = (lines: ReadonlyArray<Uint8Array>, separator: ReadonlyArray<number>): Uint8Array => {
  const joined = new Uint8Array(lines.reduce((sum, line) => sum + line.length + separator.length, 0))
  let at = 0
  for (const line of lines) {
    joined.set(line, at)
    joined.set(separator, at + line.length)
    at += line.length + separator.length
  }
  return joined.subarray(0, at - separator.length)
}

/** The bytes of some strings. One string can occur in a list any number of times, hence the limit. */
const bytesOfLines = Effect.fnUntraced(function* (strings: ReadonlyArray<Tree>, complaint: string) {
  const lines: Array<Uint8Array> = []
  let size = 0
  for (const string of strings) {
    const line = bytesOfList(string, standardTable())
    if (!(line instanceof Uint8Array)) return yield* failure(complaint)
    size += line.length + 1
    yield* reservePairs(size)
    lines.push(line)
  }
  return lines
})

/** A command or the text to wait for. Neither may have a null character. */
const promptOf = (strings: ReadonlyArray<Tree>) =>
  Effect.flatMap(bytesOfLines(strings, "invalid prompt"), (lines) => {
    const bytes = joinLines(lines, TERMINAL_LINE_BREAK)
    return bytes.includes(0) ? failure("invalid prompt") : Effect.succeed(bytes)
  })

/** Begins a conversation. Closing `parent` ends whichever child is then running. */
export const begin = (spawn: Service["spawn"], observe: Observer, parent: Scope.Scope): Conversation => {
  let running: Running | undefined

  const hangUp = Effect.suspend(() => {
    if (running === undefined) return Effect.void
    const { scope } = running
    running = undefined
    return Scope.close(scope, Exit.void)
  })

  const start = Effect.fnUntraced(function* (string: Tree) {
    const command = yield* promptOf([string])
    if (command.length === 0) return yield* observe({ _tag: "Skipped" })
    yield* observe({ _tag: "Opening", bytes: command })
    const scope = yield* Scope.fork(parent, ExecutionStrategy.sequential)
    const child = yield* Scope.extend(spawn(command), scope)
    yield* Scope.addFinalizer(scope, observe({ _tag: "Closed", bytes: command }))
    running = { child, scope, unread: new Uint8Array(0) }
  })

  const send = Effect.fnUntraced(function* (strings: Tree) {
    let rest = strings
    for (; rest !== null && running === undefined; rest = rest.tail) yield* start(rest.head)
    if (rest === null || running === undefined) return
    const lines = yield* bytesOfLines(toArray(rest), "misformatted interaction")
    yield* running.child.write(joinLines(lines, [LINE_FEED]))
    yield* observe({ _tag: "Sent", lines })
  })

  /** Uses as much of the output as `wanted` asks for, and gives none at its end. */
  const take = Effect.fnUntraced(function* (from: Running, wanted: (available: Uint8Array) => number) {
    while (from.unread.length === 0) {
      const chunk = yield* from.child.read
      if (Option.isNone(chunk)) return chunk
      from.unread = chunk.value
    }
    const bytes = from.unread.subarray(0, wanted(from.unread))
    from.unread = from.unread.subarray(bytes.length)
    yield* observe({ _tag: "Received", bytes })
    return Option.some(bytes)
  })

  const receiveCharacter = Effect.gen(function* () {
    if (running === undefined) return null
    const taken = yield* take(running, () => 1)
    if (Option.isSome(taken)) return standardTable().trees[taken.value[0]!]!
    yield* observe({ _tag: "EndedAtCharacter" })
    yield* hangUp
    return standardTable().trees[END_OF_OUTPUT]!
  })

  const receiveLines = Effect.fnUntraced(function* (prompts: Pair, held: number) {
    const prompt = yield* promptOf(toArray(prompts))
    yield* observe({ _tag: "Awaiting", bytes: prompt })
    const reader = new PromptReader(prompt)
    while (running !== undefined && !reader.matched) {
      if (Option.isNone(yield* take(running, (available) => reader.push(available)))) yield* hangUp
      yield* reservePairs(held + reader.size)
    }
    yield* observe({ _tag: running === undefined ? "Ended" : "Matched" })
    return { tree: reader.lines(), size: reader.size + 1 }
  })

  return {
    exchange: Effect.fnUntraced(function* ({ head: lines, tail: prompts }: Pair, held: number) {
      yield* reservePairs(held)
      yield* send(lines)
      return prompts === null
        ? { tree: yield* receiveCharacter, size: 0 }
        : yield* receiveLines(prompts, held)
    }),
  }
}
