/**
 * The clock by which a pool of workers on Node times local work, to judge whether it is slow enough to be worth sending
 * to other threads or servers. The wall clock would also count time in which the process was stopped or waiting for a
 * core. So this clock runs at the rate at which the process has lately used the processor, but never faster than the
 * wall clock, since processor time includes the process's other threads.
 */

/** Reading the processor time is a system call, so the rate is measured over at least this many milliseconds. */
const SAMPLE_MILLIS = 20

const processorMillis = (): number => {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

/** Makes such a clock. It gives milliseconds. */
export const makeWorkClock = (): (() => number) => {
  let lastRead = performance.now()
  let sample = { wall: lastRead, processor: processorMillis() }
  let rate = 1
  let millis = 0
  return () => {
    const wall = performance.now()
    if (wall - sample.wall >= SAMPLE_MILLIS) {
      const processor = processorMillis()
      rate = Math.min((processor - sample.processor) / (wall - sample.wall), 1)
      sample = { wall, processor }
    }
    millis += rate * (wall - lastRead)
    lastRead = wall
    return millis
  }
}
