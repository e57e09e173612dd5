/** What the page and its worker say to each other. Trees stay in the worker, and the page asks for what it draws. */

/** What the program is applied to: a value, a whole text, each line of a text, or a command's parameters. */
export const MODES = ["value", "filter", "lines", "parameters"] as const

/** One of {@link MODES}. */
export type Mode = (typeof MODES)[number]

/** A file. */
export interface NamedBytes {
  readonly name: string
  readonly bytes: Uint8Array<ArrayBuffer>
}

/** All that one run needs. */
export interface Job {
  /** The editor's text, or a file. Either may hold combinators or raw code. */
  readonly program: string | NamedBytes
  readonly mode: Mode
  /** In the mode `value`: the argument in the notation of `Code.parseData`, and the budget of steps. */
  readonly argument: string
  readonly budget: number
  /** In the other modes: standard input, the files that can be read, and the parameters. */
  readonly stdin: Uint8Array
  readonly files: ReadonlyArray<NamedBytes>
  readonly words: ReadonlyArray<string>
  /** The memory limit, in bytes. */
  readonly memory: number
}

/** One node of a drawn tree. The page asks for its children by its `id`. */
export interface TreeNode {
  readonly id: number
  readonly kind: "combinator" | "pointer" | "nil" | "text" | "number" | "data"
  readonly label: string
  /** Where it is in its parent, such as `head`, `#2` or `rest`. It is empty for a root and for an operand. */
  readonly place: string
  readonly hasChildren: boolean
}

/** The three trees of a run. */
export type Role = "program" | "argument" | "result"

/** What the page sends. It sends `Run` only when the previous run has ended. */
export type Request =
  | { readonly _tag: "Run"; readonly job: Job }
  | { readonly _tag: "Stop" }
  | { readonly _tag: "Unfold"; readonly id: number; readonly asPairs: boolean }

/** What a run has used. */
export interface Usage {
  readonly steps: number
  /** Only a metered run that ends in a result, or at its budget, has an exact count of steps. */
  readonly isExact: boolean
  readonly memory: number
}

/** A mistake in the text of one of the two editors. */
export interface Mistake {
  readonly _tag: "Mistake"
  readonly editor: "program" | "argument"
  readonly line: number
  readonly column: number
  readonly detail: string
  readonly suggestion: string | undefined
}

/** The last report of a run. */
export interface Ending {
  readonly _tag: "Ended"
  readonly outcome: "done" | "failed" | "stopped"
  readonly stdout: Uint8Array<ArrayBuffer>
  readonly messages: string
  /** The files that are new or changed. */
  readonly written: ReadonlyArray<NamedBytes>
  readonly milliseconds?: number
}

/** What the worker sends during a run. A `Listing` is the program as combinators, if the editor does not show it so. */
export type Report =
  | { readonly _tag: "Listing"; readonly text: string; readonly isWhole: boolean }
  | { readonly _tag: "Tree"; readonly role: Role; readonly root: TreeNode }
  | ({ readonly _tag: "Usage" } & Usage)
  | Mistake
  | Ending

/** The answer to `Unfold`. */
export interface Unfolded {
  readonly _tag: "Unfolded"
  readonly id: number
  readonly children: ReadonlyArray<TreeNode>
}
