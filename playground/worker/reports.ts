/** What the worker tells the page while a program runs. */
import type { Errors, Tree } from "avram-effect"
import { Effect } from "effect"
import type { Mistake, Report, Role, Unfolded } from "../messages.js"
import { Nodes } from "./nodes.js"

/** The trees of the latest run. */
export const nodes: Nodes = new Nodes()

/** Sends a message to the page. */
export const tell = (message: Report | Unfolded): void => postMessage(message)

/** Has the page draw one of a run's trees. */
export const tellTree = (role: Role, tree: Tree.Tree): void =>
  tell({ _tag: "Tree", role, root: nodes.add(tree, role === "program" ? "code" : "data", "") })

/** Has the page mark a mistake in an editor, and fails with it. */
export const failAt = (
  editor: Mistake["editor"],
  error: Errors.InvalidProgramText,
): Effect.Effect<never, Errors.Reportable> =>
  Effect.suspend(() => {
    const { _tag, line, column, detail, suggestion, message } = error
    tell({ _tag: "Mistake", editor, line, column, detail, suggestion })
    return Effect.fail({ _tag, message: message.replace("program text", editor) })
  })
