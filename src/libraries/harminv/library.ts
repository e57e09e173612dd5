/** The `harminv` library, which finds the decaying sinusoids that make up a signal. */
import * as Effect from "effect/Effect"
import type { Library } from "../../machine/Library.js"
import * as Routines from "../../machine/Routines.js"
import { waitFor } from "../../scheduler/tasks.js"
import { fromIterable, join, type Tree } from "../../tree/Tree.js"
import { matrixBytes, naturalOf, readDouble, readVector, writeDouble } from "../numeric/lists.js"
import { refuse, repeatable, reserve, type Steps } from "../numeric/steps.js"
import { isFiniteVector } from "../numeric/vectors.js"
import { listOfDouble } from "../values.js"
import type { Mode } from "./routines.js"

const routines = Routines.make({
  name: "harminv",
  module: "harminv",
  open: () => import("./routines.js").then((module) => module.open()),
})

const BAD_CALL = "bad harminv function call"

/** A basis size of zero asks for the C avram's default, which is 1.1 times the number of samples up to this many. */
const MOST_DEFAULT_BASIS = 300

/** Writes a mode as `(amplitude,frequency,decay,quality,error)`. */
const treeOfMode = ({ amplitude, frequency, decay, error }: Mode): Tree =>
  join(
    listOfDouble(amplitude.re, listOfDouble(amplitude.im)),
    [frequency, decay, (Math.PI * Math.abs(frequency)) / decay, error]
      .map(writeDouble)
      .reduceRight((rest, item) => join(item, rest)),
  )

/** `(signal,(low,high),basisSize)` gives the modes in and near the band from `low` to `high`, by rising frequency. */
function* hsolve(argument: Tree): Steps<Tree> {
  if (!argument?.head || !argument.tail?.head) return yield* refuse(BAD_CALL)
  const { head: band, tail: size } = argument.tail
  const signal = yield* readVector(argument.head, true)
  const [low, high] = [yield* readDouble(band.head), yield* readDouble(band.tail)]
  if (!(low < high && Number.isFinite(high - low) && isFiniteVector(signal))) return yield* refuse(BAD_CALL)
  const basisSize = naturalOf(size) || Math.min(MOST_DEFAULT_BASIS, Math.floor(1.1 * signal.re.length))
  yield* reserve(2 * matrixBytes(basisSize, basisSize, true))
  return fromIterable(
    (yield* waitFor(routines.call("invert", [signal, low, high, basisSize]))).map(treeOfMode),
  )
}

/** The library's one function. */
export const load: Library["functions"] = Effect.succeed({ hsolve: repeatable(hsolve) })
