import * as Effect from "effect/Effect"

/** A hint that an operation is worth trying again. It may fire when nothing has changed. */
export class Signal {
  /** How often it has fired. */
  firings = 0
  private readonly listeners = new Set<() => void>()
  private readonly onDemand: ((wanted: boolean) => void) | undefined

  /** `onDemand` hears when the first listener comes and when the last one goes. */
  constructor(onDemand?: (wanted: boolean) => void) {
    this.onDemand = onDemand
  }

  get wanted(): boolean {
    return this.listeners.size > 0
  }

  fire(): void {
    this.firings++
    for (const listener of this.listeners) listener()
  }

  /**
   * Runs `attempt` at each firing until it holds, and gives true. `since` is `firings` when the caller last
   * looked, as its fiber may have yielded between then and now. `start` is handed a way to give up, which
   * makes one last attempt and gives its result; it returns its own undoing. Run the effect only once.
   */
  until(
    since: number,
    attempt: () => boolean,
    start?: (giveUp: () => void) => () => void,
  ): Effect.Effect<boolean> {
    let listener: (() => void) | undefined
    let undo: (() => void) | undefined
    const stop = () => {
      if (listener === undefined || !this.listeners.delete(listener)) return
      if (!this.wanted) this.onDemand?.(false)
      undo?.()
    }
    const waiting = Effect.async<boolean>((resume) => {
      if (this.firings !== since && attempt()) return resume(Effect.succeed(true))
      const finish = (succeeded: boolean) => {
        stop()
        resume(Effect.succeed(succeeded))
      }
      const listen = () => {
        if (attempt()) finish(true)
      }
      this.listeners.add((listener = listen))
      if (this.listeners.size === 1) this.onDemand?.(true)
      undo = start?.(() => {
        if (this.listeners.has(listen)) finish(attempt())
      })
    })
    // `async` would guard its own canceller only some steps after the listener was added.
    return Effect.onInterrupt(waiting, () => Effect.sync(stop))
  }
}
