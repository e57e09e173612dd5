/**
 * A CodeMirror editor for the notation. The page's content security policy forbids the `<style>` element that CodeMirror
 * adds to a document. In a shadow root it adopts a constructed style sheet instead, which the policy allows.
 */
import { autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete"
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands"
import { bracketMatching } from "@codemirror/language"
import { type Action, setDiagnostics } from "@codemirror/lint"
import { EditorState, type Extension } from "@codemirror/state"
import { EditorView, keymap } from "@codemirror/view"
import type { Mistake } from "../messages.js"
import { notation } from "./language.js"

/** The variables are those of style.css, which a shadow root inherits. */
const theme = EditorView.theme({
  "&": { maxHeight: "var(--editor-most)" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { font: "var(--mono)" },
  ".cm-content": { minHeight: "var(--editor-least)", padding: "0.6rem 0", caretColor: "var(--ink)" },
  ".cm-line": { padding: "0 0.75rem" },
  ".cm-gutters": { border: "none", background: "var(--well)", color: "var(--faint)" },
  ".cm-gutters .cm-lineNumbers .cm-gutterElement": { padding: "0 0 0 0.6rem", opacity: "0.8" },
  "&.cm-focused .cm-matchingBracket": { background: "var(--tint)", outline: "1px solid var(--line)" },
  ".cm-snippetField": { background: "var(--tint)" },
  ".cm-lintRange-error": {
    background: "var(--trouble-tint)",
    textDecoration: "underline wavy var(--trouble)",
    paddingBottom: "0",
  },
  ".cm-lintPoint-error:after": { borderBottomColor: "var(--trouble)" },
  ".cm-tooltip": {
    border: "1px solid var(--line)",
    borderRadius: "0.4rem",
    background: "var(--card)",
    boxShadow: "0 4px 16px #0003",
    font: "var(--small)",
  },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": {
    font: "var(--mono)",
    minWidth: "13rem",
    borderRadius: "0.4rem",
  },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "0.15rem 0.6rem" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]": {
    background: "var(--accent)",
    color: "var(--card)",
  },
  ".cm-completionDetail": { margin: "0", fontStyle: "normal", opacity: "0.75" },
  ".cm-completionMatchedText": { textDecoration: "none", fontWeight: "700" },
  ".cm-tooltip.cm-completionInfo, .help, .cm-diagnostic": { maxWidth: "20rem", padding: "0.4rem 0.6rem" },
  ".help code": { display: "block", font: "var(--mono)", color: "var(--combinator)" },
})

/**
 * When text is typed over a selection, Chromium tries to keep the selection's colour in an inline style, and the policy
 * refuses that with an error in the console. So the editor makes that change itself, as its own input handling would.
 */
const typingOverSelection = EditorView.domEventHandlers({
  beforeinput: ({ inputType, data }, view) => {
    const { from, to, empty } = view.state.selection.main
    if (inputType !== "insertText" || data === null || empty) return false
    const insert = () =>
      view.state.update(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true })
    if (!view.state.facet(EditorView.inputHandler).some((handle) => handle(view, from, to, data, insert)))
      view.dispatch(insert())
    return true
  },
})

/** Offers to put the suggested name in place of the misspelt one. */
const correction = (name: string): Action => ({
  name: `Change to ${name}`,
  apply: (view, from, to) => view.dispatch({ changes: { from, to, insert: name } }),
})

/** An editor inside `host`. It calls `onEdit` when the user changes its text. */
export class Editor {
  private readonly view: EditorView
  private readonly extensions: Extension

  constructor(host: HTMLElement, label: string, onEdit: () => void, ...more: ReadonlyArray<Extension>) {
    this.extensions = [
      more,
      notation,
      theme,
      typingOverSelection,
      history(),
      bracketMatching(),
      closeBrackets(),
      autocompletion({ icons: false }),
      // The page has its own use for Ctrl+Enter.
      keymap.of([
        ...closeBracketsKeymap,
        ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
        ...historyKeymap,
      ]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onEdit()),
    ]
    const root = host.attachShadow({ mode: "open" })
    this.view = new EditorView({ root, parent: root })
  }

  /** The text. Setting it starts a new history of changes, and does not count as an edit. */
  get value(): string {
    return this.view.state.doc.toString()
  }

  set value(doc: string) {
    this.view.setState(EditorState.create({ doc, extensions: this.extensions }))
  }

  /** Underlines the word or the character where a mistake is. */
  mark({ line, column, detail, suggestion }: Mistake): void {
    const { state } = this.view
    const { from: lineStart, text } = state.doc.line(line)
    // The parser's columns leave out a byte-order mark.
    const at = column - 1 + (line === 1 && text.startsWith("\ufeff") ? 1 : 0)
    const from = lineStart + at
    const to = from + (/^(?:\w+|.)/u.exec(text.slice(at))?.[0].length ?? 0)
    const actions = suggestion === undefined ? [] : [correction(suggestion)]
    this.view.dispatch(setDiagnostics(state, [{ from, to, severity: "error", message: detail, actions }]))
  }

  /** Takes the mark of a mistake away. */
  unmark(): void {
    this.view.dispatch(setDiagnostics(this.view.state, []))
  }
}
