/**
 * Times the evaluation of a block (a run of a program's arguments or input lines), to learn whether the work is slow
 * enough to be worth sending to other threads, the workers. Time that the consumer of the results takes, such as a wait
 * on a full pipe, is left out, because workers would not shorten it.
 */
import * as Effect from "effect/Effect"

/** A stopwatch that can be paused for the length of an effect. */
export class Stopwatch {
  /** The time that was counted before `runningSince`. */
  private counted = 0
  /** The clock's reading at the last start, or undefined during a pause. */
  private runningSince: number | undefined = undefined

  constructor(private readonly clock: () => number) {}

  /** Starts again from zero. */
  restart(): void {
    this.counted = 0
    this.runningSince = this.clock()
  }

  /** The time so far, without the pauses. */
  get millis(): number {
    return this.counted + (this.runningSince === undefined ? 0 : this.clock() - this.runningSince)
  }

  /** Runs an effect with the stopwatch paused. */
  excluding<A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return Effect.suspend(() => {
      this.counted = this.millis
      this.runningSince = undefined
      return Effect.map(effect, (result) => {
        this.runningSince = this.clock()
        return result
      })
    })
  }
}
