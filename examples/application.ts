// The library inside an Effect application, which sorts the lines of a file by length:
//   node scripts/run.mjs examples/application.ts FROM TO
import {
  ByteChannel,
  Code,
  FormattedInput,
  FormattedOutput,
  Machine,
  NodeAvram,
  Reporter,
  Tree,
} from "avram-effect"
import { Effect } from "effect"

const { cat, compose, conditional, constant, couple, fan, filter, identity, iterate, left, right, sort } =
  Code

/** Drops an item from each of two lists until one runs out, and holds if the first did. */
const noLonger = compose(
  conditional(left, constant(null), constant(Tree.unit)),
  iterate(conditional(left, right, constant(null)), fan(right)),
)

/** Sorts the lines that are not empty. An empty one at the end stands for the last line break. */
const byLength = compose(cat, couple(compose(sort(noLonger), filter(identity)), constant(Tree.unit)))

/** Its type says which services it needs and how it can fail, but not where its files are. */
export const sortFile = Effect.fnUntraced(function* (from: string, to: string) {
  const lines = yield* FormattedInput.linesOf(yield* ByteChannel.readFile(from))
  if (lines === null) yield* Reporter.warning(`${from} is empty`)
  const sorted = yield* Machine.apply(byLength, lines)
  yield* ByteChannel.writeFile(to, (sink) => FormattedOutput.write(sink, null, sorted))
})

const main = Effect.gen(function* () {
  const [from, to] = process.argv.slice(2)
  if (!from || !to) return yield* Reporter.error("name a file to read and one to write")
  yield* sortFile(from, to)
})

if (process.argv[1] === import.meta.filename) NodeAvram.runMain(main)
