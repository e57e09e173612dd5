/** The schema of any tree, which is the encoded side of every codec. */
import type { LazyArbitrary } from "effect/Arbitrary"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { FROM_ANOTHER_COPY, isFromAnotherCopy } from "../../tree/foreign.js"
import * as Tree from "../../tree/Tree.js"
import { type Converter, Refusal } from "./converter.js"

/** Trees of any shape, from a postfix program that shrinks well: true joins the last two trees, and false adds nil. */
const arbitraryTree: LazyArbitrary<Tree.Tree> = (fc) =>
  fc.array(fc.boolean(), { size: "+1" }).map((steps) => {
    const stack: Array<Tree.Tree> = []
    for (const joins of steps) stack.push(joins ? Tree.join(stack.pop() ?? null, stack.pop() ?? null) : null)
    return Tree.fromIterable(stack)
  })

const notATree = (value: unknown): ParseResult.Type =>
  new ParseResult.Type(anyTree.ast, value, isFromAnotherCopy(value) ? FROM_ANOTHER_COPY : undefined)

const checkTree = (value: unknown) =>
  Tree.isTree(value) ? ParseResult.succeed(value) : ParseResult.fail(notATree(value))

/** Any tree, as it is. */
export const anyTree: Schema.Schema<Tree.Tree> = Schema.declare(
  [],
  { decode: () => checkTree, encode: () => checkTree },
  {
    identifier: "Tree",
    arbitrary: () => arbitraryTree,
    pretty: () => (value: Tree.Tree) => value?.toString() ?? "nil",
    equivalence: () => Tree.equals,
  },
)

/**
 * Taking a subtree out of a packed array counts as this many pairs visited. It stops at a thousand, and few are so
 * large.
 */
const SUBTREE_EFFORT = 32

/**
 * Passes trees through. Objects that it makes for a packed tree are not counted again: that tree's limit allowed for
 * them.
 */
export const treeConverter: Converter<Tree.Tree> = {
  needsObjects: true,
  *read(at, { budget }) {
    if (budget.isDueAfter(SUBTREE_EFFORT)) yield
    return at.tree()
  },
  *write(value, _, { budget }) {
    if (budget.isDueAfter(1)) yield
    return Tree.isTree(value) ? value : new Refusal(notATree(value))
  },
}
