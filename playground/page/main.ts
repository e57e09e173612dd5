/**
 * The page's entry point, which ties its parts together. Any change to the form empties the results at once, so that they
 * never belong to another program, and starts a new run once the typing pauses.
 */
import type { NamedBytes, Report, Role, TreeNode } from "../messages.js"
import type { Draft } from "./draft.js"
import { Drawing } from "./drawing.js"
import { byId, setText } from "./elements.js"
import { draftForScript } from "./examples.js"
import { asProgram, files, watchFiles } from "./files.js"
import { Form } from "./form.js"
import { jobOf } from "./job.js"
import { emptyEnding, RemoteMachine } from "./machine.js"
import * as menu from "./menu.js"
import { clearOutput, showEnding, showRunning, showUsage } from "./output.js"

/** In milliseconds. */
const TYPING_PAUSE = 350
const ROLES: ReadonlyArray<Role> = ["program", "argument", "result"]

const asPairs = byId("as-pairs", HTMLInputElement)
const listing = byId("listing-panel", HTMLElement)
const editListing = byId("edit-listing", HTMLButtonElement)

/** The trees of the latest run. */
const roots = new Map<Role, TreeNode>()
/** The text or the bytes of the program that the listing is of. */
let listed: string | Uint8Array | undefined
let nextRun: ReturnType<typeof setTimeout> | undefined

const draw = (role: Role): void => {
  const [container, root] = [byId(`${role}-tree`, HTMLElement), roots.get(role)]
  if (root === undefined) container.replaceChildren()
  else new Drawing(root, (id) => machine.unfold(id, asPairs.checked)).showIn(container)
}

const currentProgram = (): string | Uint8Array => {
  const { program, programFile } = form.read()
  return files.get(programFile) ?? program
}

const onReport = (report: Report): void => {
  switch (report._tag) {
    case "Listing":
      setText("listing", report.text)
      listed = currentProgram()
      listing.hidden = false
      editListing.hidden = !report.isWhole
      return
    case "Tree":
      roots.set(report.role, report.root)
      return draw(report.role)
    case "Usage":
      return showUsage(report)
    case "Mistake":
      return form.mark(report)
    case "Ended":
      return showEnding(report, runScript)
  }
}

const machine = new RemoteMachine(onReport)

/** Stops any run, and takes away all that it has shown. */
const reset = (): void => {
  clearTimeout(nextRun)
  machine.cancel()
  clearOutput()
  roots.clear()
  ROLES.forEach(draw)
  // The listing stays while only the input changes, or the field that is being typed in would jump.
  listing.hidden = listed !== currentProgram()
}

const refuse = (problem: string): void => {
  reset()
  onReport(emptyEnding("failed", problem))
}

const run = (): void => {
  form.showControls()
  form.unmark()
  // A browser may have ignored some changes of address during fast typing.
  menu.updateAddress()
  const job = jobOf(form.read(), files)
  if (typeof job === "string") return refuse(job)
  reset()
  showRunning()
  machine.run(job)
}

const form: Form = new Form(() => {
  reset()
  menu.save(form.read())
  form.showControls()
  nextRun = setTimeout(run, TYPING_PAUSE)
})

const show = (draft: Draft): void => {
  form.write(draft)
  run()
}

/** Opens a new draft. The present one stays in the menu. */
const open = (change: (present: Draft) => Draft): void => {
  const draft = change(form.read())
  menu.add(draft)
  show(draft)
}

const runScript = (file: NamedBytes): void =>
  open(() => ({ ...draftForScript(file), ...asProgram(file, run) }))

const copyLink = async (): Promise<string> => {
  if (!menu.updateAddress()) return "This is too long for a link."
  await navigator.clipboard.writeText(location.href)
  return files.size > 0 ? "Copied, without the files." : "Copied."
}

byId("run", HTMLButtonElement).addEventListener("click", run)
byId("stop", HTMLButtonElement).addEventListener("click", () => machine.stop())
byId("share", HTMLButtonElement).addEventListener("click", async () => {
  setText("shared", await copyLink().catch(() => "Copy the link from the address bar."))
  setTimeout(() => setText("shared", ""), 4000)
})
editListing.addEventListener("click", () =>
  open((present) => ({
    ...present,
    program: byId("listing", HTMLElement).textContent ?? "",
    programFile: "",
  })),
)
asPairs.addEventListener("change", () => ROLES.forEach(draw))
document.addEventListener("keydown", ({ key, ctrlKey, metaKey, defaultPrevented }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) run()
  else if (key === "Escape" && !defaultPrevented) machine.stop()
})
watchFiles({ open, onChange: run, onProblem: refuse })
menu.watchMenu(show)
