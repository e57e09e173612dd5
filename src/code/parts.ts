/** Takes a program apart into its combinator and operands. */
import { join, type Pair, type Tree, unit } from "../tree/Tree.js"
import { forms, type Kind, type Op, opcodeOf } from "./forms.js"

const follow = (tree: Tree, path: number): Tree =>
  path === 1 ? tree : follow(path & 1 ? tree!.tail : tree!.head, path >> 1)

/** Which combinator a program is, and its operands from left to right. */
export const partsOf = (program: Pair): { readonly op: Op; readonly operands: ReadonlyArray<Tree> } => {
  const op = opcodeOf<Tree>(
    program,
    null,
    (pair) => pair!.head,
    (pair) => pair!.tail,
  )
  return { op, operands: forms[op]!.operands.map(({ path }) => follow(program, path)) }
}

/** The three commonest uses of `field` have names of their own. Trees this small exist once each, so `===` finds them. */
export const namedFields: ReadonlyMap<Tree, string> = new Map([
  [join(null, unit), "identity"],
  [join(null, join(unit, null)), "left"],
  [join(null, join(null, unit)), "right"],
])

/** The parts of a program as its text has them. They include a part that the machine ignores, unless that is nil. */
export const partsAsWritten = (
  program: Pair,
): {
  readonly name: string
  readonly operands: ReadonlyArray<{ readonly kind: Kind; readonly tree: Tree }>
} => {
  const fieldName = namedFields.get(program)
  if (fieldName !== undefined) return { name: fieldName, operands: [] }
  const { name, operands, ignored } = forms[partsOf(program).op]!
  const places =
    ignored !== undefined && follow(program, ignored.path) !== null ? [...operands, ignored] : operands
  return { name, operands: places.map(({ kind, path }) => ({ kind, tree: follow(program, path) })) }
}
