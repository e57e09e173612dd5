/**
 * `--map-to-each-file` on a pool. Workers need their inputs early, but one application may write a file that a later
 * one reads. So an input that is read ahead is only a guess. Each input is loaded again when its turn comes, and if
 * it differs from the guess, the work ahead is dropped and the spreading starts again from that input.
 */
import { SystemError } from "@effect/platform/Error"
import { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import * as Parallel from "../parallel/Parallel.js"
import type { Reportable } from "../errors/Errors.js"
import { Reporter } from "../services/Reporter.js"
import { equals, type Tree } from "../tree/Tree.js"
import type { Evaluation, Input, Step } from "./evaluation.js"
import { evaluating } from "./exceptions.js"

/** A file system that refuses to read a pipe or a device, since reading one early would use up its contents. */
const onlyPlainFiles = (fs: FileSystem): FileSystem => {
  const check = (path: string) =>
    Effect.filterOrFail(
      fs.stat(path),
      ({ type }) => type === "File",
      () => new SystemError({ module: "FileSystem", method: "open", reason: "BadResource" }),
    )
  return {
    ...fs,
    open: (path, options) => Effect.zipRight(check(path), fs.open(path, options)),
    readFile: (path) => Effect.zipRight(check(path), fs.readFile(path)),
  }
}

/** Loads an input early and silently. It gives none if the input is missing or cannot safely be read twice. */
const guess = (input: Input | undefined): Step<Option.Option<Tree>> =>
  input?.isFiles
    ? input.load.pipe(
        Effect.updateService(FileSystem, onlyPlainFiles),
        Effect.provideService(Reporter, { warn: () => Effect.void, relay: () => Effect.void }),
        Effect.option,
      )
    : Effect.succeedNone

/**
 * Ends one round of spreading, after a wrong guess or a failure to write or load. The outcome is wrapped in this so
 * that `evaluating` does not report it as an error of the program.
 */
class Stop {
  readonly _tag = "Stop"
  readonly message = ""
  constructor(readonly exit: Exit.Exit<void, Reportable>) {}
}

/** `Evaluation.applyToEach` on a pool. */
export const spreadFiles =
  (pool: Parallel.Pool["Type"]): Evaluation["applyToEach"] =>
  (program, inputs, accept) =>
    Effect.gen(function* () {
      /** The index of the input whose result is due next, and that input as it was really loaded. */
      let turn = 0
      let current = inputs[0] === undefined ? null : yield* inputs[0].load
      while (turn < inputs.length) {
        /** What the pool has been given for each turn that is still to come. */
        const given = new Map<number, Tree>()
        const ahead = Stream.unfoldEffect(turn, (index) =>
          Effect.map(guess(index === turn ? undefined : inputs[index]), (guessed) =>
            // The input's turn may have come while the guess was being read. The stream ends where there is no guess.
            Option.map(index === turn && turn < inputs.length ? Option.some(current) : guessed, (tree) => {
              given.set(index, tree)
              return [tree, index + 1] as const
            }),
          ),
        )
        /** Accepts a result, loads the next input, and says whether the pool's work on that input is still good. */
        const advance = Effect.fnUntraced(function* (result: Tree) {
          yield* accept(result)
          given.delete(turn)
          current = yield* inputs[turn + 1]?.load ?? Effect.succeed(null)
          const guessed = given.get(++turn)
          return guessed === undefined || equals(guessed, current)
        })
        yield* Parallel.forEach(program, ahead, (result) =>
          Effect.flatMap(Effect.exit(advance(result)), (exit) =>
            Exit.isSuccess(exit) && exit.value ? Effect.void : Effect.fail(new Stop(Exit.asVoid(exit))),
          ),
        ).pipe(
          Effect.provideService(Parallel.Pool, pool),
          evaluating,
          Effect.catchAll((error) => (error instanceof Stop ? error.exit : Effect.fail(error))),
        )
      }
    })
