/** What an application gets from the library, beside the C avram's command: a metered run, and a warm Ursala compile. */
import { createHash } from "node:crypto"
import { join } from "node:path"
import {
  Codec,
  FormattedOutput,
  Metered,
  NodeAvram,
  Parameters,
  Testing,
  type Tree,
  Typed,
  Ursala,
} from "avram-effect"
import { Duration, Effect } from "effect"
import { inputs, reference, ursalaFolder } from "./command/comparison.js"
import { saved } from "./command/inputs.js"
import { type Invocation, measure, type Run, typical } from "./command/measure.js"
import { columns, stop, target } from "./targets.js"

const ROUNDS = 3
const WARM_COMPILES = 9

const underReference = async (rounds: number, invocation: Invocation): Promise<Run> => {
  const runs: Array<Run> = []
  while (runs.length < rounds) runs.push(await measure(reference(), invocation))
  return runs.every(({ status }) => status === 0) ? typical(runs) : stop("The C avram failed.")
}

/** The seconds that an effect takes, and its result. */
const timed = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.map(Effect.timed(effect), ([duration, result]) => ({
    seconds: Duration.toSeconds(duration),
    result,
  }))

const median = (runs: ReadonlyArray<{ readonly seconds: number }>): number =>
  runs.map(({ seconds }) => seconds).toSorted((a, b) => a - b)[runs.length >> 1]!

/** Prints a row, and returns our speed as a multiple of the C avram's. */
const row = (name: string, theirs: Run, seconds: number): number => {
  const speed = theirs.seconds / seconds
  columns(name, theirs.seconds.toFixed(2), seconds.toFixed(3), `${speed.toFixed(1)}x`)
  return speed
}

/** A digest of what a result in parameter mode writes to standard output. */
const digestOfOutput = (files: Tree.Tree) =>
  FormattedOutput.outputAsDirected(files).pipe(
    Effect.zipRight(Testing.stdoutBytes),
    Effect.map((bytes) => createHash("sha256").update(bytes).digest("hex")),
    Effect.provide(Testing.layer()),
  )

/** Each side runs once, since each takes many seconds. */
const meteredQueens = Effect.fnUntraced(function* (queens: string) {
  const theirs = yield* Effect.promise(() =>
    underReference(1, { args: ["--jail", "--parameterized", queens, "-9"] }),
  )
  const program = yield* Parameters.loadCode(queens)
  const argument = yield* Parameters.argument(Parameters.parse(["-9"]))
  const { seconds, result: outcome } = yield* timed(Metered.apply(program, argument, { steps: Infinity }))
  const { result, steps } = outcome
  if ((yield* digestOfOutput(result)) !== theirs.products.stdout) stop("Metered queens: the outputs differ.")
  target("metered queens: speed", row(`queens -9, metered: ${steps} steps`, theirs, seconds), ">=", 1)
})

/** Each compile is of a source that the compiler has not seen. */
const sourceAdding = (n: number): string => `#library+\nf = nat-sum/${n}+ nat-product+ ~&iiX\n`

const compileAndCheck = Effect.fnUntraced(function* (n: number) {
  const { seconds, result } = yield* timed(Ursala.compile(sourceAdding(n)))
  const f = Typed.make(yield* Ursala.get(result, "f"), { input: Codec.natural, output: Codec.natural })
  if ((yield* f(12)) !== 144 + n) stop("A compiled function gave a wrong answer.")
  return { seconds }
})

const warmCompiles = Effect.fnUntraced(function* (ursala: string) {
  const source = saved(inputs, "source.fun", Buffer.from(sourceAdding(1)))
  const theirs = yield* Effect.promise(() =>
    underReference(ROUNDS, {
      args: ["--jail", "--parameterized", join(ursala, "bin/fun"), "std.avm", "nat.avm", source],
      env: { AVMINPUTS: `.:${ursala}/src:${ursala}/lib` },
    }),
  )
  const numbers = Array.from({ length: 1 + WARM_COMPILES }, (_, index) => index + 1)
  const [first, ...later] = yield* Effect.provide(
    Effect.forEach(numbers, compileAndCheck),
    Ursala.layerCompiler(ursala),
  )
  row("Ursala.compile of two lines, the first", theirs, first!.seconds)
  target("a warm compile: speed", row("Ursala.compile of two lines, warm", theirs, median(later)), ">=", 10)
})

/** The part `embedded` of the benchmark. */
export const embeddedCases = (): Promise<void> =>
  meteredQueens(join(ursalaFolder(), "contrib/queens")).pipe(
    Effect.zipRight(warmCompiles(ursalaFolder())),
    Effect.provide(NodeAvram.layer),
    Effect.runPromise,
  )
