/** Gathers the statistics of the `profile` combinator. Outside {@link gather}, that combinator only applies its operand. */
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import { toText } from "../bytes/bytes.js"
import type { CharacterTable } from "../data/characters.js"
import { currentTable } from "../data/characterTable.js"
import { spelling } from "../data/strings.js"
import { runTask } from "../scheduler/tasks.js"
import type { Version } from "../services/Version.js"
import type { Work } from "../tree/work.js"
import { type Row, Rows } from "./interpreter/profiler.js"

/** What was counted under one name. */
export interface Entry {
  /** The empty string stands for all the work outside any `profile`. A name that is not a string is `None`. */
  readonly name: Option.Option<string>
  readonly invocations: number
  /** Combinators evaluated under this name, apart from those under another name within it. */
  readonly reductions: number
}

/** How an effect ended, and what its applications counted until then. */
export interface Gathered<A, E> {
  readonly exit: Exit.Exit<A, E>
  /** In order of first invocation, with the unnamed entry last. Empty if no `profile` combinator ran. */
  readonly entries: ReadonlyArray<Entry>
}

/**
 * Runs an effect, and gathers the statistics of every evaluation within it.
 *
 * @example
 * ```ts
 * import { Code, Machine, Profile, Tree } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const program = Code.map(Code.profile(Code.reverse, "reversing"))
 * const report = Profile.gather(Machine.apply(program, Tree.fromIterable([null, null]))).pipe(
 *   Effect.map(({ entries }) => Profile.format(entries)),
 * )
 * ```
 */
export const gather = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
): Effect.Effect<Gathered<A, E>, never, R | Version> =>
  Effect.gen(function* () {
    const unnamed: Row = { name: null, invocations: 0, reductions: 0 }
    const rows = [unnamed]
    const exit = yield* Effect.exit(Effect.provideService(effect, Rows, rows))
    if (rows.length === 1) return { exit, entries: [] }
    const table = yield* currentTable
    return { exit, entries: yield* runTask(() => entriesOf([...rows.slice(1), unnamed], table)) }
  })

function* entriesOf(rows: ReadonlyArray<Row>, table: CharacterTable): Work<Array<Entry>> {
  const entries: Array<Entry> = []
  for (const row of rows) {
    const bytes = yield* spelling(row.name, table)
    entries.push({ ...row, name: bytes instanceof Uint8Array ? Option.some(toText(bytes)) : Option.none() })
    yield
  }
  return entries
}

const columns = (...cells: ReadonlyArray<string | number>): string =>
  cells.map((cell) => String(cell).padStart(12)).join("  ")

/** The entries as the C avram lays them out in `profile.txt`. */
export const format = (entries: ReadonlyArray<Entry>): string => {
  const total = entries.reduce((sum, entry) => sum + entry.reductions, 0)
  const rows = entries.map(({ name, invocations, reductions }) => {
    const average = (reductions / invocations).toFixed(1)
    const percentage = ((100 * reductions) / total).toFixed(3)
    return `${columns(invocations, reductions, average, percentage)}  ${Option.getOrElse(name, () => "")}\n`
  })
  const heading = columns("invocations", "reductions", "average", "percentage")
  return `\n${heading}\n\n${rows.join("")}\n${total} reductions in total\n\n`
}
