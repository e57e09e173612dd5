/** Runs numerical methods on plain functions, which is far quicker than through the machine. */
import type { Sampling } from "../../src/libraries/numeric/sampling.js"

/** Runs a method that asks for a function's values. */
export const sampled = <A>(method: Sampling<A>, f: (x: number) => number): A => {
  let step = method.next()
  while (!step.done) step = method.next(step.value.map((x) => f(x)))
  return step.value
}

/** Runs a task to its end, and skips its pauses and its checks of the memory limit. */
export const finished = <A>(task: Generator<unknown, A, void>): A => {
  let step = task.next()
  while (!step.done) step = task.next()
  return step.value
}

/** A power of ten from 1e-12 to 1e12, given a source of draws between -1 and 1. */
export const powerOfTen = (draw: () => number): number => 10 ** Math.round(12.49 * draw())
