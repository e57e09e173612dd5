/** Lets a numerical method, such as integration, evaluate a real function that is given as virtual code. */
import * as Code from "../../code/Code.js"
import { callBack } from "../../machine/Library.js"
import { waitFor } from "../../scheduler/tasks.js"
import type { Pair, Tree } from "../../tree/Tree.js"
import { readNumbers, writeVector } from "./lists.js"
import type { Sampling } from "./sampling.js"
import type { Steps } from "./steps.js"
import { realVector } from "./vectors.js"

/** Takes apart `(f,operand)`, or `((f,setting),operand)` if there is a setting. It gives null if any part is nil. */
export const partsOf = (
  argument: Tree,
  hasSetting: boolean,
): { readonly f: Pair; readonly setting: Tree; readonly operand: Pair } | null => {
  if (!argument?.head || !argument.tail) return null
  const { head, tail: operand } = argument
  if (!hasSetting) return { f: head, setting: null, operand }
  return head.head && head.tail && { f: head.head, setting: head.tail, operand }
}

/** Runs a method, and applies `f` to each batch of points in one call of the machine. */
export function* sample<A>(f: Pair, method: Sampling<A>): Steps<A> {
  const applyToEach = yield* waitFor(callBack(Code.map(f)))
  let step = method.next()
  while (!step.done) {
    const values = yield* waitFor(applyToEach(yield* writeVector(realVector(step.value))))
    step = method.next((yield* readNumbers(values)).re)
  }
  return step.value
}
