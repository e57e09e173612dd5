// Builds a virtual code program from combinators, and prints it as a file for the `avram` command:
//   node scripts/run.mjs examples/sierpinski.ts > examples/sierpinski.avm
import { Code, FormattedOutput, NodeAvram, Stdio, Text, Tree } from "avram-effect"
import { Effect } from "effect"

const { cat, compose, constant, couple, distribute, identity, left, map, right } = Code

const concatenate = (first: Code.Code, ...rest: ReadonlyArray<Code.Code>) =>
  rest.reduce((before, after) => compose(cat, couple(before, after)), first)

// A triangle of n rows is 2n characters wide, so a blank for each row is the margin that centres it.
const margin = map(constant(Text.standardCharacterRepresentation(32)))
const centred = compose(map(concatenate(left, right, left)), compose(distribute, couple(margin, identity)))
const twice = map(concatenate(identity, identity))
const grow = concatenate(centred, twice)

/** Lines of text become the one file to write: `((overwrite, path), (preamble, lines))`, to standard output. */
const print = couple(
  couple(constant(Tree.unit), couple(constant(null), concatenate(identity, constant(Tree.unit)))),
  constant(null),
)

const program = Effect.gen(function* () {
  const seed = constant(Tree.fromIterable([yield* Text.strung("/\\")]))
  const sierpinski = [print, grow, grow, grow, grow, seed].reduce(compose)

  const comment = yield* Text.strung(" Draws a Sierpinski triangle: avram --parameterized sierpinski.avm")
  yield* FormattedOutput.write((yield* Stdio.Stdio).stdout, Tree.fromIterable([comment]), sierpinski)
})

NodeAvram.runMain(program)
