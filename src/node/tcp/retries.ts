/**
 * When to try a blocked write again.
 *
 * Node reports that a socket has room only by finishing a write, and such a write cannot be taken back at a timeout.
 * So blocked sockets are polled, less often the longer they have been blocked and the more of them there are.
 */

/** A socket waits this share of the time for which it has been blocked, so a short stall ends promptly. */
const SHARE_OF_STALL = 1 / 2

/** The longest wait while few sockets are blocked. */
const LONGEST_WAIT_MILLIS = 50

/** When many sockets are blocked, the longest wait grows until they make only this many tries between them. */
const TRIES_PER_SECOND = 400

/** Waits longer than this end at a multiple of it, so that one wake of the process serves many. */
const TICK_MILLIS = 50

/** How long a socket that has been blocked for `stalled` ms waits, as one of `blocked` such sockets. */
const waitAfter = (stalled: number, blocked: number): number => {
  const longest = Math.max(LONGEST_WAIT_MILLIS, (blocked * 1000) / TRIES_PER_SECOND)
  return Math.max(1, Math.min(stalled * SHARE_OF_STALL, longest))
}

interface Batch {
  readonly timer: NodeJS.Timeout
  readonly tries: Set<() => void>
}

/** The tries that share a timer, by the time at which it is due. All layers share this, to bound the process's cost. */
const batches = new Map<number, Batch>()
let blocked = 0

/** Most of the cost of a failed try is the stack trace of the error that Node throws, which nobody reads. */
const withoutStackTraces = (run: () => void): void => {
  const limit = Error.stackTraceLimit
  Reflect.set(Error, "stackTraceLimit", 0) // An assignment would throw if the intrinsics are frozen.
  try {
    run()
  } finally {
    Reflect.set(Error, "stackTraceLimit", limit)
  }
}

const batchAt = (due: number, now: number): Batch => {
  const found = batches.get(due)
  if (found !== undefined) return found
  const tries = new Set<() => void>()
  const timer = setTimeout(() => {
    batches.delete(due)
    withoutStackTraces(() => {
      for (const retry of tries) retry()
    })
  }, due - now)
  const batch = { timer, tries }
  batches.set(due, batch)
  return batch
}

/** Calls `retry` ever less often, until the function that this gives is called. */
export const keepRetrying = (retry: () => void): (() => void) => {
  const since = performance.now()
  let due = 0
  let batch: Batch
  const schedule = () => {
    const now = Math.floor(performance.now())
    const wait = waitAfter(now - since, blocked)
    const tick = wait > TICK_MILLIS ? TICK_MILLIS : 1
    due = Math.round((now + wait) / tick) * tick
    batch = batchAt(due, now)
    batch.tries.add(again)
  }
  const again = () => {
    schedule()
    retry()
  }
  blocked++
  schedule()
  return () => {
    blocked--
    batch.tries.delete(again)
    if (batch.tries.size > 0 || batches.get(due) !== batch) return
    clearTimeout(batch.timer)
    batches.delete(due)
  }
}
