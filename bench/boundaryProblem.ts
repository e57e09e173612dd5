/** A non-linear system for `minpack` and `kinsol`: u'' = (u + t + 1)³ / 2 on a grid, with u = 0 at t = 0 and t = 1. */
import { Code, Codec, Tree } from "avram-effect"
import { Schema } from "effect"

const double = Schema.encodeSync(Codec.double)
const number = (x: number): Code.Code => Code.constant(double(x))
const math = (name: string) => (f: Code.Code, g: Code.Code) =>
  Code.compose(Code.library("math", name), Code.couple(f, g))
const [add, sub, mul] = [math("add"), math("sub"), math("mul")]
const item = (index: number): Code.Code =>
  Code.field(Code.pointer(...Array.from({ length: index }, () => "tail" as const), "head"))

/** The argument `(f,(start,targets))`, for this many points of the grid. */
export const boundaryProblem = (unknowns: number): Tree.Tree => {
  const spacing = 1 / (unknowns + 1)
  const overGrid = (f: (t: number) => number): Tree.Tree =>
    Tree.fromIterable(Array.from({ length: unknowns }, (_, k) => double(f((k + 1) * spacing))))

  // Each point of the grid becomes the list <before, here, after, t + 1>.
  const withoutLast = Code.compose(Code.reverse, Code.compose(Code.right, Code.reverse))
  const before = Code.couple(number(0), withoutLast)
  const after = Code.compose(Code.cat, Code.couple(Code.right, Code.constant(Tree.join(double(0), null))))
  const columns = [before, Code.identity, after, Code.constant(overGrid((t) => t + 1))]
  const points = Code.compose(
    Code.transpose,
    columns.reduceRight((rest, column) => Code.couple(column, rest), Code.constant(null)),
  )

  const cube = mul(Code.identity, mul(Code.identity, Code.identity))
  const equation = add(
    sub(sub(mul(number(2), item(1)), item(0)), item(2)),
    mul(number(spacing ** 2 / 2), Code.compose(cube, add(item(1), item(3)))),
  )
  const [start, targets] = [overGrid((t) => t * (t - 1)), overGrid(() => 0)]
  return Tree.join(Code.compose(Code.map(equation), points), Tree.join(start, targets))
}
