// A listening socket that takes a caller only when asked. The rest wait in the kernel's queue, where they
// cost the process no descriptor. Left alone, Node would accept them all.
import { closeSync, openSync } from "node:fs"
import type { Code } from "../../tcp/network.js"
import { codeOf, codeOfStatus, type Handle, stopAccepting } from "./handles.js"

/** Callers of a server that is accepting are not waiting for service, so its queue holds any burst. */
const BURST_BACKLOG = 4096

/** With no descriptor free, libuv would hang up on every waiting caller and report nothing. */
const shortageOfDescriptors = (): Code | undefined => {
  try {
    closeSync(openSync("/dev/null", "r"))
    return undefined
  } catch (error) {
    const code = codeOf(error)
    return code === "EMFILE" || code === "ENFILE" ? code : undefined
  }
}

export class Listener {
  private readonly handle: Handle
  private backlog = 0
  private arrival: Handle | Code | undefined
  private accepting = false
  private narrowing: NodeJS.Immediate | undefined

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
    clearImmediate(this.narrowing)
  }

  private resume(): Code | undefined {
    clearImmediate(this.narrowing)
    const status = this.handle.listen(Math.max(this.backlog, BURST_BACKLOG))
    this.accepting = status === 0
    return status === 0 ? undefined : codeOfStatus(status)
  }

  /** The backlog applies unless the next caller is asked for within this turn of the event loop. */
  private pause(): void {
    this.accepting = false
    stopAccepting(this.handle)
    this.narrowing = setImmediate(() => {
      this.handle.listen(this.backlog)
      stopAccepting(this.handle)
    })
  }
}
