/**
 * The scheduler runs long computations a few milliseconds at a time. This is what it needs from the JavaScript host: a
 * clock, and a way to run in the next pass of the event loop.
 */

/** A host's event loop. */
export interface EventLoop {
  /** The time in milliseconds. */
  readonly now: () => number
  /**
   * Calls back once timers, signals and input have had their chance. That takes a macrotask, so `Effect.yieldNow`,
   * which takes a microtask, will not do.
   */
  readonly defer: (callback: () => void) => void
  /**
   * Whether each callback belongs to the request that asked for it, as on Cloudflare's workerd. Such a callback is
   * dropped when its request has been answered, and may not do input or output for any other request.
   */
  readonly isolatesRequests: boolean
}

const isWorkerd =
  (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent === "Cloudflare-Workers"

/** Defers by posting a message, because a browser delays a nested timer by 4 ms but does not delay a message. */
const deferByMessage = (callback: () => void): void => {
  const { port1, port2 } = new MessageChannel()
  port1.addEventListener("message", () => {
    port1.close()
    callback()
  })
  port1.start()
  port2.postMessage(undefined)
}

const chooseDefer = (): EventLoop["defer"] => {
  if (!isWorkerd && typeof setImmediate === "function") return setImmediate.bind(globalThis)
  if (!isWorkerd && typeof MessageChannel === "function") return deferByMessage
  return setTimeout.bind(globalThis)
}

/** The real event loop. Its functions are captured on import, so that a test's fake timers do not stop all work. */
export const hostEventLoop: EventLoop = {
  now: performance.now.bind(performance),
  defer: chooseDefer(),
  isolatesRequests: isWorkerd,
}
