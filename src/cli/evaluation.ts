/**
 * `--line-map` and `--map-to-each-file` apply one program to many inputs. The modes do that through an `Evaluation`,
 * so that `--jobs` and `--open` can put one that uses threads or servers in place of the sequential one here.
 */
import * as Effect from "effect/Effect"
import type { ByteSink, ByteSource } from "../files/ByteChannel.js"
import * as Machine from "../machine/Machine.js"
import type * as NodeAvram from "../node/NodeAvram.js"
import type { Reportable } from "../errors/Errors.js"
import type { Tree } from "../tree/Tree.js"
import { evaluating } from "./exceptions.js"

/** A part of the command that gives a value, or fails with an error to tell the user. */
export type Step<A> = Effect.Effect<A, Reportable, NodeAvram.Services>

/** The argument of one application, which is read only when it is needed. */
export interface Input {
  readonly load: Step<Tree>
  /** Whether the argument comes only from named files, and so does not depend on standard input. */
  readonly isFiles: boolean
}

/** A way to apply a program to many inputs. */
export interface Evaluation {
  /** Applies the program to each line of `source`, and writes the results to `sink` in order. */
  readonly mapLines: (program: Tree, source: ByteSource, sink: ByteSink) => Step<void>
  /**
   * Applies the program to each input, and passes the results to `accept` in order. `accept` may write a file that a
   * later input reads, and that input must see the new contents.
   */
  readonly applyToEach: (
    program: Tree,
    inputs: ReadonlyArray<Input>,
    accept: (result: Tree) => Step<unknown>,
  ) => Step<void>
}

/** Applies the program to one input after another, in this thread. */
export const inSequence: Evaluation = {
  mapLines: (program, source, sink) => evaluating(Machine.mapLines(program, source, sink)),
  applyToEach: Effect.fnUntraced(function* (program, inputs, accept) {
    const apply = yield* evaluating(Machine.load(program))
    for (const { load } of inputs) yield* accept(yield* evaluating(apply(yield* load)))
  }),
}
