/**
 * The turns of a dialogue between virtual code and other programs. Virtual code is the program that the machine runs,
 * and the others are shell commands, each on a terminal. In each turn, virtual code sends some lines and waits for a
 * reply, which usually ends at a prompt that it has named. At most one command runs at a time, and when none does, the
 * next line that is sent starts one.
 *
 * Lines, prompts and replies are trees. A string is a list of characters, a list is nested pairs that end in nil
 * (`null`), and memory is counted in pairs. To spell a string is to turn it into bytes.
 */
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { LINE_FEED, RETURN } from "../../data/ascii.js"
import { standardTable } from "../../data/characters.js"
import { convert, overflow } from "../../data/conversion.js"
import { readString } from "../../data/strings.js"
import type { InteractionError, MemoryOverflow } from "../../errors/machine.js"
import { joining } from "../../files/receiving.js"
import { sliced } from "../../scheduler/slicing.js"
import { giveWay, type Task, waitFor } from "../../scheduler/tasks.js"
import { bytesPerPair, reservePairs } from "../../services/Limits.js"
import { Cursor } from "../../tree/cursor.js"
import { join, type Pair, type Tree } from "../../tree/Tree.js"
import { Pacer, STRIDE } from "../../tree/work.js"
import { type Child, failure, type Service } from "./service.js"
import { PromptReader } from "./promptReader.js"

/**
 * What happens in a conversation, for `--trace` and `--step` to show. `Skipped` is an empty command. `Matched` means
 * that the awaited prompt came. `Ended` means that the command's output ended while a prompt was awaited, and
 * `EndedAtCharacter` that it ended while a single character was.
 */
export type Event =
  | { readonly _tag: "Skipped" | "Matched" | "Ended" | "EndedAtCharacter" }
  | { readonly _tag: "Opening" | "Closed" | "Awaiting" | "Received"; readonly bytes: Uint8Array }
  | { readonly _tag: "Sent"; readonly lines: ReadonlyArray<Uint8Array> }

/** Is told of each event. */
export type Listener = (event: Event) => Effect.Effect<void>

/** What came back in one turn. */
export interface Reply {
  readonly tree: Tree
  /** An upper bound on the pairs in the lines that were sent and in the reply. */
  readonly size: number
}

/** A dialogue that is under way. */
export interface Conversation {
  /**
   * Takes one turn, given as `(lines, prompts)`. `prompts` is a list of strings, the lines of the one prompt to wait
   * for. The reply is the output up to and including that prompt, or a single character if `prompts` is nil. The reply
   * must fit in the memory limit together with the `held` pairs that the caller keeps from earlier turns.
   */
  readonly exchange: (request: Pair, held: number) => Effect.Effect<Reply, InteractionError | MemoryOverflow>
}

/** The command that is running. Closing its scope ends it. */
interface Running {
  readonly child: Child
  readonly scope: Scope.CloseableScope
  /** Output that no turn has used yet. */
  unread: Uint8Array
}

/** The C avram passes on C's EOF as if it were a byte, so programs see this character when a child ends. */
const END_OF_OUTPUT = 255

/** A terminal is sent line feeds, and puts a carriage return before each one that it prints. */
const TYPED_LINE_BREAK = Uint8Array.of(LINE_FEED)
const PRINTED_LINE_BREAK = Uint8Array.of(RETURN, LINE_FEED)

/** The bytes of a list of strings: line by line, and joined by line breaks. */
interface Spelt {
  readonly lines: ReadonlyArray<Uint8Array>
  readonly text: Uint8Array
}

function* spellingLines(
  strings: Tree,
  lineBreak: Uint8Array,
  complaint: string,
  memory: number,
): Task<Spelt, InteractionError | MemoryOverflow> {
  const pacer = new Pacer()
  const lines: Array<Uint8Array> = []
  const pieces: Array<Uint8Array> = []
  let size = 0
  for (const rest = Cursor.at(strings); !rest.isNil; rest.advance()) {
    const line = yield* readString(rest.head(), standardTable(), pacer)
    if (!(line instanceof Uint8Array)) return yield* waitFor(failure(complaint))
    // A list can hold one string any number of times, so a small tree can spell a huge text.
    if ((size += line.length + 1) * bytesPerPair > memory) return yield* overflow()
    if (lines.push(line) > 1) pieces.push(lineBreak)
    pieces.push(line)
    // Besides its characters, each line counts as 16 pairs' worth of work toward the next pause.
    if (pacer.isDueAfter(16)) yield
  }
  return { lines, text: yield* joining(pieces) }
}

/** Spells a list of strings. If it is not one, the error's message is `complaint`. */
const spell = (strings: Tree, lineBreak: Uint8Array, complaint: string) =>
  convert(({ memory }) => spellingLines(strings, lineBreak, complaint, memory))

/** Spells a command, or the prompts to wait for. Neither may have a null character. */
const promptOf = (strings: Tree) =>
  Effect.flatMap(spell(strings, PRINTED_LINE_BREAK, "invalid prompt"), ({ text }) =>
    text.includes(0) ? failure("invalid prompt") : Effect.succeed(text),
  )

/** Begins a conversation. Closing `parent` ends whichever child is then running. */
export const begin = (spawn: Service["spawn"], notify: Listener, parent: Scope.Scope): Conversation => {
  let running: Running | undefined

  const hangUp = Effect.suspend(() => {
    if (running === undefined) return Effect.void
    const { scope } = running
    running = undefined
    return Scope.close(scope, Exit.void)
  })

  const start = Effect.fnUntraced(function* (string: Tree) {
    const command = yield* promptOf(join(string, null))
    if (command.length === 0) return yield* notify({ _tag: "Skipped" })
    yield* notify({ _tag: "Opening", bytes: command })
    const scope = yield* Scope.fork(parent, ExecutionStrategy.sequential)
    const child = yield* Scope.extend(spawn(command), scope)
    yield* Scope.addFinalizer(scope, notify({ _tag: "Closed", bytes: command }))
    running = { child, scope, unread: new Uint8Array(0) }
  })

  /**
   * Starts a command with the first line that is not empty, if none is running, and types the remaining lines on the
   * command's terminal. It gives an upper bound on the pairs in the lines that it typed.
   */
  const send = Effect.fnUntraced(function* (strings: Tree) {
    let rest = strings
    for (; rest !== null && running === undefined; rest = rest.tail)
      yield* Effect.zipRight(giveWay, start(rest.head))
    if (rest === null || running === undefined) return 0
    const { lines, text } = yield* spell(rest, TYPED_LINE_BREAK, "misformatted interaction")
    yield* running.child.write(text)
    yield* notify({ _tag: "Sent", lines })
    return text.length + 1
  })

  /** Waits for output, and takes as many of the available bytes as `wanted` says. It gives none at the end of the output. */
  const take = Effect.fnUntraced(function* (from: Running, wanted: (available: Uint8Array) => number) {
    for (yield* giveWay; from.unread.length === 0; yield* giveWay) {
      const chunk = yield* from.child.read
      if (Option.isNone(chunk)) return chunk
      from.unread = chunk.value
    }
    // `wanted` is shown at most `STRIDE` bytes, so that a large chunk does not hold up other fibers.
    const bytes = from.unread.subarray(0, wanted(from.unread.subarray(0, STRIDE)))
    from.unread = from.unread.subarray(bytes.length)
    yield* notify({ _tag: "Received", bytes })
    return Option.some(bytes)
  })

  const receiveCharacter = Effect.gen(function* () {
    if (running === undefined) return null
    const taken = yield* take(running, () => 1)
    if (Option.isSome(taken)) return standardTable().trees[taken.value[0]!]!
    yield* notify({ _tag: "EndedAtCharacter" })
    yield* hangUp
    return standardTable().trees[END_OF_OUTPUT]!
  })

  const receiveLines = Effect.fnUntraced(function* (prompts: Pair, held: number) {
    const prompt = yield* promptOf(prompts)
    yield* notify({ _tag: "Awaiting", bytes: prompt })
    const reader = new PromptReader(prompt)
    while (running !== undefined && !reader.matched) {
      if (Option.isNone(yield* take(running, (available) => reader.push(available)))) yield* hangUp
      yield* reservePairs(held + reader.size)
    }
    yield* notify({ _tag: running === undefined ? "Ended" : "Matched" })
    return { tree: yield* sliced(() => reader.lines()), size: reader.size + 1 }
  })

  return {
    exchange: Effect.fnUntraced(function* ({ head: lines, tail: prompts }: Pair, held: number) {
      yield* reservePairs(held)
      const sent = yield* send(lines)
      if (prompts === null) return { tree: yield* receiveCharacter, size: sent }
      const { tree, size } = yield* receiveLines(prompts, held)
      return { tree, size: sent + size }
    }),
  }
}
