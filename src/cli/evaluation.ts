/** The two modes that apply a program many times, and so can be spread. */
import * as Effect from "effect/Effect"
import type { ByteSink, ByteSource } from "../files/ByteChannel.js"
import * as Machine from "../machine/Machine.js"
import type * as NodeAvram from "../node/NodeAvram.js"
import type { Reportable } from "../errors/Errors.js"
import type { Tree } from "../tree/Tree.js"
import { evaluating } from "./exceptions.js"

export type Step<A> = Effect.Effect<A, Reportable, NodeAvram.Services>

export interface Input {
  readonly load: Step<Tree>
  /** Whether it names files alone, and not standard input. */
  readonly isFiles: boolean
}

export interface Evaluation {
  readonly mapLines: (program: Tree, source: ByteSource, sink: ByteSink) => Step<void>
  /** Each input is as it would be if it were loaded once `accept` was done with the result before it. */
  readonly applyToEach: (
    program: Tree,
    inputs: ReadonlyArray<Input>,
    accept: (result: Tree) => Step<unknown>,
  ) => Step<void>
}

export const inSequence: Evaluation = {
  mapLines: (program, source, sink) => evaluating(Machine.mapLines(program, source, sink)),
  applyToEach: Effect.fnUntraced(function* (program, inputs, accept) {
    const apply = yield* evaluating(Machine.load(program))
    for (const { load } of inputs) yield* accept(yield* evaluating(apply(yield* load)))
  }),
}
