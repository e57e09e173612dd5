/** The two panels where a draft is edited: Program and Input. */
import { lineNumbers, placeholder } from "@codemirror/view"
import type { Mistake } from "../messages.js"
import { type Draft, draftFrom, FIELDS } from "./draft.js"
import { Editor } from "./editor.js"
import { byId, setText } from "./elements.js"
import { files } from "./files.js"

const form = byId("draft", HTMLFormElement)
const stdin = byId("stdin", HTMLSelectElement)

/** The form. It calls `onEdit` when the user changes any field. */
export class Form {
  private readonly editors: Record<Mistake["editor"], Editor>
  /** What holds each field of a draft. */
  private readonly fields: Record<keyof Draft, { value: string }>

  constructor(onEdit: () => void) {
    this.editors = {
      program: new Editor(
        byId("program", HTMLElement),
        "Program",
        onEdit,
        lineNumbers(),
        placeholder("map(reverse)"),
      ),
      argument: new Editor(byId("argument", HTMLElement), "Argument", onEdit, placeholder("nil")),
    }
    const controls = {
      mode: byId("mode", HTMLSelectElement),
      budget: byId("budget", HTMLInputElement),
      text: byId("text", HTMLTextAreaElement),
      textName: byId("text-name", HTMLInputElement),
      stdinFile: stdin,
      words: byId("words", HTMLInputElement),
      memory: byId("memory", HTMLInputElement),
    }
    this.fields = { ...this.editors, ...controls, programFile: { value: "" } }
    for (const control of Object.values(controls)) control.addEventListener("input", onEdit)
    form.addEventListener("submit", (event) => event.preventDefault())
  }

  /** What the form holds now. */
  read(): Draft {
    return draftFrom((name) => this.fields[name].value)
  }

  /** Puts a draft in the form. */
  write(draft: Draft): void {
    this.listInputs(draft.stdinFile)
    for (const name of FIELDS) this.fields[name].value = draft[name]
  }

  /** Shows the controls that go with the mode and the files. */
  showControls(): void {
    const { mode, programFile, stdinFile } = this.read()
    form.dataset.mode = mode
    form.dataset.program = programFile === "" ? "typed" : "file"
    setText("program-name", programFile)
    this.listInputs(stdinFile)
  }

  /** Takes away the marks of mistakes. */
  unmark(): void {
    for (const editor of Object.values(this.editors)) editor.unmark()
  }

  /** Marks a mistake where it is. */
  mark(mistake: Mistake): void {
    this.editors[mistake.editor].mark(mistake)
  }

  /** Fills the menu of standard inputs. The chosen one stays in it even if its file is gone, so that a run can say so. */
  private listInputs(chosen: string): void {
    const names = new Set(["", ...files.keys(), chosen])
    stdin.replaceChildren(...Array.from(names, (name) => new Option(name || "The text", name)))
    stdin.value = chosen
    form.dataset.files = names.size > 1 ? "some" : "none"
  }
}
