/**
 * The clock by which a pool on Node judges whether work is heavy. The wall clock would count time in which the process was
 * stopped or waiting for a core, and processor time would count the process's other threads. Between any two readings this
 * clock advances by the lesser of the two.
 */

const read = (): { readonly wall: number; readonly processor: number } => {
  const { user, system } = process.cpuUsage()
  return { wall: performance.now(), processor: (user + system) / 1000 }
}

/** Makes such a clock. It gives milliseconds. */
export const makeWorkClock = (): (() => number) => {
  let last = read()
  let millis = 0
  return () => {
    const now = read()
    millis += Math.min(now.wall - last.wall, now.processor - last.processor)
    last = now
    return millis
  }
}
