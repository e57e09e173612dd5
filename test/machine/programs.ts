/** Programs that several tests run. */
import { join, type Pair, unit } from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import { doubled } from "../support/trees.js"

const { compose, conditional, constant, couple, field, identity, pointer, recur, refer, right } = Code

const always = constant(unit)

/** Copies a list by recursion, with a frame for each item. */
export const copyList = refer(
  conditional(
    right,
    couple(field(pointer("tail", "head")), recur(join(pointer("head"), pointer("tail", "tail")))),
    constant(null),
  ),
)

/** `f` after itself, 2^levels times in all, in `levels` pairs. */
export const doubledProgram = (f: Pair, levels: number): Pair =>
  levels === 0 ? f : doubledProgram(compose(f, f), levels - 1)

export const endless = {
  iteration: Code.iterate(always, compose(right, couple(identity, identity))),
  "tail recursion": refer(conditional(always, compose(recur(unit), identity), identity)),
  "composition without a loop": doubledProgram(identity, 80),
  "an assignment to 2^80 places": Code.assign(doubled(80)!, constant(doubled(80))),
}

export const runaway = {
  "endless recursion": refer(couple(always, recur(unit))),
  "a loop that hoards pairs": Code.iterate(always, couple(constant(null), identity)),
  "a list doubled for ever": compose(
    Code.iterate(always, compose(Code.cat, couple(identity, identity))),
    always,
  ),
}
