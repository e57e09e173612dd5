/** Programs as stages of a `Stream`. For streams of bytes to and from trees, see `RawStream`. */
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Stream from "effect/Stream"
import * as Text from "../data/Text.js"
import type { Tree } from "../tree/Tree.js"
import type { InvalidTextFormat } from "../errors/data.js"
import type { MemoryOverflow, UncaughtException } from "../errors/machine.js"
import type { Version } from "../services/Version.js"
import { load } from "./Machine.js"

type Mapped<A, E, R> = Stream.Stream<A, E | UncaughtException | MemoryOverflow, R | Version>

/** Applies a program to each tree of a stream as it comes. The program is loaded once for each run of the stream. */
export const map: {
  (program: Tree): <E, R>(trees: Stream.Stream<Tree, E, R>) => Mapped<Tree, E, R>
  <E, R>(trees: Stream.Stream<Tree, E, R>, program: Tree): Mapped<Tree, E, R>
} = dual(2, <E, R>(trees: Stream.Stream<Tree, E, R>, program: Tree) =>
  Stream.unwrap(Effect.map(load(program), (apply) => Stream.mapEffect(trees, apply))),
)

/**
 * Applies a program from strings to strings to each line of a stream as it comes. Each result must be UTF-8.
 *
 * @example
 * ```ts
 * import { Code, Streams } from "avram-effect"
 * import { Stream } from "effect"
 *
 * // "desserts", "reward"
 * const mirrored = Stream.make("stressed", "drawer").pipe(Streams.mapLines(Code.reverse))
 * ```
 */
export const mapLines: {
  (program: Tree): <E, R>(lines: Stream.Stream<string, E, R>) => Mapped<string, E | InvalidTextFormat, R>
  <E, R>(lines: Stream.Stream<string, E, R>, program: Tree): Mapped<string, E | InvalidTextFormat, R>
} = dual(
  2,
  <E, R>(lines: Stream.Stream<string, E, R>, program: Tree): Mapped<string, E | InvalidTextFormat, R> =>
    Stream.unwrap(
      Effect.map(load(program), (apply) =>
        Stream.mapEffect(lines, (line) =>
          Text.recoverableStrung(line).pipe(Effect.flatMap(apply), Effect.flatMap(Text.unstrung)),
        ),
      ),
    ),
)
