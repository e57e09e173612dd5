import type { Pair, Tree } from "../tree/Tree.js"
import { forms, type Op, opcodeOf } from "./forms.js"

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
