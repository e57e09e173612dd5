/**
 * Long computations as generators. Such a generator yields every millisecond or so, and whoever runs it may let other
 * work run there, or abandon it. `scheduler/` runs one as an Effect.
 */

/** A computation that yields wherever it may be paused. */
export type Work<A> = Generator<undefined, A, void>

/** How many pairs a traversal visits between two yields. */
export const STRIDE: number = 1 << 15

/**
 * Says when to yield, for a computation whose steps are spread over nested loops and vary in size. The first yield comes
 * early, because up to there the computation runs outside the scheduler's budget.
 */
export class Pacer {
  private left = STRIDE / 8

  /** Counts work worth visiting so many pairs, and returns whether it is time to yield. */
  isDueAfter(pairs: number): boolean {
    if ((this.left -= pairs) > 0) return false
    this.left = STRIDE
    return true
  }
}

/** Runs some work to its end, with no pause. */
export const complete = <A>(work: Work<A>): A => {
  for (;;) {
    const step = work.next()
    if (step.done) return step.value
  }
}

/**
 * Runs some work if it is short. Otherwise it abandons the work, which must have no side effects, and returns
 * undefined.
 */
export const attempt = <A>(work: Work<A>): A | undefined => {
  for (let strides = 0; strides < 3; strides++) {
    const step = work.next()
    if (step.done) return step.value
  }
  return undefined
}

/**
 * Calls `stride` on consecutive ranges that cover `from` up to `to`, and yields between them. The inner loop is then in a
 * plain function, which V8 optimises better than a generator.
 */
export function* inStrides(
  from: number,
  to: number,
  stride: (from: number, to: number) => void,
  length: number = STRIDE,
): Work<void> {
  for (let at = from; at < to; at += length) {
    if (at > from) yield
    stride(at, Math.min(at + length, to))
  }
}

/** Copies the first `count` items of a typed array. */
export const copying = <T extends { set(from: T, at: number): void; subarray(from: number, to: number): T }>(
  source: T,
  target: T,
  count: number,
): Work<void> => inStrides(0, count, (from, to) => target.set(source.subarray(from, to), from), 2 * STRIDE)

/** A longer array that starts with the first `used` items of this one. */
export const enlarged = (array: Int32Array, length: number, used: number): Int32Array<ArrayBuffer> => {
  const larger = new Int32Array(length)
  larger.set(array.subarray(0, used))
  return larger
}

/**
 * A larger copy of a traversal's full stack. Copying a large stack would hold up the event loop, so one that is already
 * deep grows at once to `most`, the most that it could need. Memory that is never touched costs nothing.
 */
export const deepened = (stack: Int32Array, most: number): Int32Array<ArrayBuffer> =>
  enlarged(stack, Math.max(4 * stack.length, stack.length < 2 * STRIDE ? 0 : most), stack.length)
