/** Long work as a generator, which yields every millisecond or so. Its caller may let other work in there. */
export type Work<A> = Generator<undefined, A, void>

/** How many pairs a traversal visits between two yields. */
export const STRIDE: number = 1 << 15

/** Does some work with no pause. */
export const complete = <A>(work: Work<A>): A => {
  for (;;) {
    const step = work.next()
    if (step.done) return step.value
  }
}

/** The result of some work if that is short, or else undefined. What it has done by then must not matter. */
export const attempt = <A>(work: Work<A>): A | undefined => {
  for (let strides = 0; strides < 3; strides++) {
    const step = work.next()
    if (step.done) return step.value
  }
  return undefined
}

/** Calls `stride` on consecutive ranges that cover `from` up to `to`. Its loop is plain code, which V8 prefers. */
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
 * A traversal's full stack, with more room. A deep one gets at once the most that it could need, since pages that are
 * never touched cost nothing, and a large copy would hold up the event loop.
 */
export const deepened = (stack: Int32Array, most: number): Int32Array<ArrayBuffer> =>
  enlarged(stack, Math.max(4 * stack.length, stack.length < 2 * STRIDE ? 0 : most), stack.length)
