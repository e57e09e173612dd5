/**
 * Shares the event loop. All long work in a thread draws on one budget of time for each turn of the loop, so
 * however much of it there is, timers, signals and input are seen every few milliseconds.
 *
 * Work starts at once while this turn's allowance for that lasts. Whatever outlasts a slice waits in line. There
 * are two lines, which share the budget equally, so that work which has had little time is not stuck behind work
 * which has had much, and cannot starve it either.
 */

/** In milliseconds: for work that has waited, for work that starts at once, and the shortest slice. */
const BUDGET = 7
const ALLOWANCE = 4
const SHORTEST_SLICE = 1
/** Work is short until it has had this long. */
const SHORT = 10

/** How long some work has run. */
export interface Account {
  millis: number
}

export interface Waiter {
  readonly account: Account
  /** Works until {@link isOverdue}. It must not throw. */
  readonly run: () => void
}

// Taken now, so that a test's fake timers cannot swallow the one callback that all work waits for.
const now: () => number = performance.now.bind(performance)

/** Timers, signals and input are seen only between macrotasks, which `Effect.yieldNow` does not wait for. */
const afterThisTurn: (callback: () => void) => void = (() => {
  if (typeof setImmediate === "function") return setImmediate
  if (typeof MessageChannel !== "function") return setTimeout
  // A browser holds a nested timer back for 4 ms, and a message not at all.
  return (callback: () => void) => {
    const { port1, port2 } = new MessageChannel()
    port1.addEventListener("message", () => {
      port1.close()
      callback()
    })
    port1.start()
    port2.postMessage(undefined)
  }
})()

const short = new Set<Waiter>()
const long = new Set<Waiter>()
/** How much more time the short line has had than the long one, while both had work. */
let lead = 0
let allowanceEnd: number | undefined
let isTurnDue = false
let sliceEnd = 0

/** Whether the present slice is over. */
export const isOverdue = (): boolean => now() >= sliceEnd

/** Runs a slice of at most so many milliseconds, whatever the budget, and gives how long it took. */
export const runSlice = ({ account, run }: Waiter, millis: number): number => {
  const start = now()
  const outer = sliceEnd
  sliceEnd = start + millis
  run()
  sliceEnd = outer
  const taken = now() - start
  account.millis += taken
  return taken
}

const first = (line: Set<Waiter>): Waiter => {
  const waiter = line.values().next().value!
  line.delete(waiter)
  return waiter
}

const takeTurn = (): void => {
  const end = now() + BUDGET
  const slice = Math.max(BUDGET / (short.size + long.size), SHORTEST_SLICE)
  while (short.size + long.size > 0 && now() < end) {
    if (short.size === 0 || long.size === 0) {
      lead = 0
      runSlice(first(short.size > 0 ? short : long), slice)
    } else if (lead <= 0) lead += runSlice(first(short), slice)
    else lead -= runSlice(first(long), slice)
  }
  allowanceEnd = undefined
  isTurnDue = false
  if (short.size + long.size > 0) awaitTurn()
}

const awaitTurn = (): void => {
  if (!isTurnDue) afterThisTurn(takeTurn)
  isTurnDue = true
}

/** Runs a slice now if this turn's allowance is not used up, and says whether it did. */
export const runIfAllowed = (waiter: Waiter): boolean => {
  const start = now()
  allowanceEnd ??= start + ALLOWANCE
  awaitTurn()
  if (start >= allowanceEnd) return false
  runSlice(waiter, Math.min(allowanceEnd - start, ALLOWANCE / 2))
  return true
}

/** Has a slice run in a later turn. */
export const joinLine = (waiter: Waiter): void => {
  ;(waiter.account.millis < SHORT ? short : long).add(waiter)
  awaitTurn()
}

export const leaveLine = (waiter: Waiter): void => {
  short.delete(waiter)
  long.delete(waiter)
}
