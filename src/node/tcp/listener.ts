/**
 * A listening socket that accepts a connection only when it is asked for one.
 *
 * Left alone, Node would accept them all. Here the rest wait in the kernel's queue, where they cost the process no descriptor.
 */
import { closeSync, openSync } from "node:fs"
import type { Code } from "../../tcp/network.js"
import { codeOf, codeOfStatus, type Handle, stopAccepting } from "./handles.js"

/**
 * The kernel's backlog while an accept is waiting. Node takes one connection for each turn of the event loop, so the
 * application's own backlog would turn away a burst of callers even though the server is ready for them.
 */
const BURST_BACKLOG = 4096

/** Checks that a descriptor is free. Without one, libuv would hang up on every waiting caller and report nothing. */
const shortageOfDescriptors = (): Code | undefined => {
  try {
    closeSync(openSync("/dev/null", "r"))
    return undefined
  } catch (error) {
    const code = codeOf(error)
    return code === "EMFILE" || code === "ENFILE" ? code : undefined
  }
}

/** Starts and stops the accepting of a bound handle, and holds the one connection that has arrived. */
export class Listener {
  private readonly handle: Handle
  private backlog = 0
  private arrival: Handle | Code | undefined
  private accepting = false
  private restoringBacklog: NodeJS.Immediate | undefined

  constructor(handle: Handle, onArrival: () => void) {
    this.handle = handle
    handle.onconnection = (status, accepted) => {
      this.arrival = status === 0 ? accepted : codeOfStatus(status)
      this.pause()
      onArrival()
    }
  }

  listen(backlog: number): Code | undefined {
    this.backlog = backlog
    const wasAccepting = this.accepting
    const fault = this.resume()
    if (fault === undefined && !wasAccepting) this.pause()
    return fault
  }

  /** Whether `take` has something to give. If not, the next caller is accepted. */
  seek(): boolean {
    if (this.arrival === undefined && !this.accepting) this.arrival = shortageOfDescriptors() ?? this.resume()
    return this.arrival !== undefined
  }

  take(): Handle | Code | undefined {
    const { arrival } = this
    this.arrival = undefined
    return arrival
  }

  /** Called before the handle closes. */
  stop(): void {
    clearImmediate(this.restoringBacklog)
  }

  private resume(): Code | undefined {
    clearImmediate(this.restoringBacklog)
    const status = this.handle.listen(Math.max(this.backlog, BURST_BACKLOG))
    this.accepting = status === 0
    return status === 0 ? undefined : codeOfStatus(status)
  }

  /** Stops accepting. The application's backlog is restored unless another accept comes in this turn of the event loop. */
  private pause(): void {
    this.accepting = false
    stopAccepting(this.handle)
    this.restoringBacklog = setImmediate(() => {
      this.handle.listen(this.backlog)
      stopAccepting(this.handle)
    })
  }
}
