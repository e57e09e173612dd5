/** State machines for the tests of interaction, and transcripts in a form that is easy to compare. */
import * as Effect from "effect/Effect"
import { bytesOfList, listOfBytes, standardTable } from "../../src/data/characters.js"
import * as Tree from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import { converse } from "../../src/machine/dialogue/interact.js"

/** The lines to send, and the prompts to wait for. No prompts means one character. One character is one byte. */
export type Turn = readonly [lines: ReadonlyArray<string>, prompts: ReadonlyArray<string>]

export const EOF = ["\x04"]

export const strings = (lines: ReadonlyArray<string>): Tree.Tree =>
  Tree.fromIterable(lines.map((line) => listOfBytes(Buffer.from(line, "latin1"), standardTable())))

export const request = ([lines, prompts]: Turn): Tree.Pair => Tree.join(strings(lines), strings(prompts))

/** Takes the turns in order, keeping those that remain as its state. */
export const taking = (turns: ReadonlyArray<Turn>) => (argument: Tree.Tree) => {
  const remaining = argument === null ? Tree.fromIterable(turns.map(request)) : argument.head
  return Effect.succeed(remaining === null ? null : Tree.join(remaining.tail, remaining.head))
}

/** The same state machine as virtual code. */
export const interactor = (...turns: ReadonlyArray<Turn>): Code.Code =>
  Code.compose(
    Code.conditional(Code.identity, Code.couple(Code.right, Code.left), Code.identity),
    Code.conditional(Code.identity, Code.left, Code.constant(Tree.fromIterable(turns.map(request)))),
  )

/** A character as its code, and a list of strings as an array. */
export const readable = (tree: Tree.Tree): number | Array<string> =>
  standardTable().codeOf(tree) >= 0
    ? standardTable().codeOf(tree)
    : Tree.toArray(tree).map((line) =>
        Buffer.from(bytesOfList(line, standardTable()) as Uint8Array).toString("latin1"),
      )

/** What comes back at each turn. */
export const replies = (...turns: ReadonlyArray<Turn>) =>
  Effect.map(converse(taking(turns)), (transcript) =>
    Tree.toArray(transcript)
      .filter((_, at) => at % 2 === 1)
      .map(readable),
  )
