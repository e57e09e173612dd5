/**
 * The set of a machine's calls that are under way, a call being one application of its program (`call.ts`). Usually
 * there is just one, and a `Set` would rebuild its table each time that it was emptied, which is a large part of the
 * cost of a short call. So one call is kept outside the `Set`.
 */
import type { Call } from "./call.js"

/** A set of calls, in no particular order. A call must not be added twice. */
export class CallSet implements Iterable<Call> {
  private one: Call | undefined = undefined
  private readonly others = new Set<Call>()

  get size(): number {
    return this.others.size + (this.one === undefined ? 0 : 1)
  }

  has(call: Call): boolean {
    return this.one === call || (this.others.size > 0 && this.others.has(call))
  }

  add(call: Call): void {
    if (this.one === undefined) this.one = call
    else this.others.add(call)
  }

  delete(call: Call): void {
    if (this.one === call) this.one = undefined
    else this.others.delete(call)
  }

  *[Symbol.iterator](): Iterator<Call> {
    if (this.one !== undefined) yield this.one
    yield* this.others
  }
}
