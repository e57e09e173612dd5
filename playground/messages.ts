/** What the page and its worker say to each other. Trees stay in the worker, and the page asks for what it draws. */

export type Mode = "filter" | "lines" | "parameters"

export interface NamedBytes {
  readonly name: string
  readonly bytes: Uint8Array<ArrayBuffer>
}

export interface Job {
  readonly program: NamedBytes
  readonly mode: Mode
  readonly stdin: Uint8Array
  readonly files: ReadonlyArray<NamedBytes>
  readonly words: ReadonlyArray<string>
  /** In bytes. */
  readonly memory: number
}

export interface Example {
  readonly title: string
  readonly code: string
  readonly mode: Mode
  readonly text: string
}

/** A tree, as much as shows while it is folded. */
export interface Glimpse {
  readonly id: number
  readonly kind: "nil" | "character" | "string" | "natural" | "list" | "pair"
  readonly label: string
  /** Its place in its parent: `head`, `tail`, an item's number, or `rest`. */
  readonly place: string
}

export type Role = "program" | "argument" | "result"

export type Request =
  | { readonly _tag: "Run"; readonly job: Job }
  | { readonly _tag: "Stop" }
  | { readonly _tag: "Unfold"; readonly id: number; readonly asPair: boolean }

export interface Ending {
  readonly _tag: "Ended"
  readonly outcome: "done" | "failed" | "stopped"
  readonly stdout: Uint8Array<ArrayBuffer>
  readonly messages: string
  readonly written: ReadonlyArray<NamedBytes>
}

export type Report =
  | { readonly _tag: "Ready"; readonly examples: ReadonlyArray<Example> }
  | { readonly _tag: "Listing"; readonly text: string }
  | { readonly _tag: "Tree"; readonly role: Role; readonly root: Glimpse }
  | { readonly _tag: "Progress"; readonly steps: number; readonly memory: number }
  | { readonly _tag: "Unfolded"; readonly id: number; readonly children: ReadonlyArray<Glimpse> }
  | Ending
