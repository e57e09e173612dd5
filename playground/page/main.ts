import type { Glimpse, Report, Role } from "../messages.js"
import { Drawing, type Unfold } from "./drawing.js"
import { byId, sizeOf } from "./elements.js"
import { currentJob, offerExamples, watchForm } from "./form.js"
import { RemoteMachine } from "./machine.js"
import { showMessages, showOutput } from "./output.js"

const form = byId("job", HTMLFormElement)
const run = byId("run", HTMLButtonElement)
const stop = byId("stop", HTMLButtonElement)
const asPairs = byId("as-pairs", HTMLInputElement)
const show = (id: string, text: string): void => byId(id, HTMLElement).replaceChildren(text)

const ROLES: ReadonlyArray<Role> = ["program", "argument", "result"]
const OUTCOMES = { done: "Done", failed: "Failed", stopped: "Stopped" }

const roots = new Map<Role, Glimpse>()
let began = 0
let clock: ReturnType<typeof setInterval> | undefined
let progress: { readonly steps: number; readonly memory: number } | undefined

const draw = (role: Role): void => {
  const [container, root] = [byId(`${role}-tree`, HTMLDivElement), roots.get(role)]
  const unfold: Unfold = (id) => machine.unfold(id, asPairs.checked || role === "program")
  container.replaceChildren(...(root === undefined ? [] : [new Drawing(root, unfold).canvas]))
}

const showMeters = (): void => {
  show("time", `${((performance.now() - began) / 1000).toFixed(2)} s`)
  // The machine reports only between slices, which a short run has none of.
  show("steps", progress?.steps.toLocaleString("en") ?? "few")
  show("in-use", progress === undefined ? "little" : sizeOf(progress.memory))
}

const setRunning = (isRunning: boolean): void => {
  const hadFocus = document.activeElement === (isRunning ? run : stop)
  run.disabled = isRunning
  stop.disabled = !isRunning
  if (hadFocus) (isRunning ? stop : run).focus()
  clearInterval(clock)
  if (isRunning) clock = setInterval(showMeters, 100)
}

const onReport = (report: Report): void => {
  if (report._tag === "Ready") {
    offerExamples(report.examples)
    if (stop.disabled) run.disabled = false
  } else if (report._tag === "Listing") show("listing", report.text)
  else if (report._tag === "Progress") progress = report
  else if (report._tag === "Tree") {
    roots.set(report.role, report.root)
    draw(report.role)
  } else if (report._tag === "Ended") {
    setRunning(false)
    showMeters()
    showOutput(report)
    show("status", OUTCOMES[report.outcome])
  }
}

const machine = new RemoteMachine(onReport)

form.addEventListener("submit", (event) => {
  event.preventDefault()
  if (run.disabled) return
  roots.clear()
  ROLES.forEach(draw)
  showOutput({ stdout: new Uint8Array(0), messages: "", written: [] })
  show("listing", "")
  show("status", "Running")
  progress = undefined
  began = performance.now()
  setRunning(true)
  machine.run(currentJob())
})
stop.addEventListener("click", () => machine.stop())
asPairs.addEventListener("change", () => ROLES.forEach(draw))
document.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) form.requestSubmit()
  else if (key === "Escape" && !stop.disabled) machine.stop()
})
watchForm(showMessages)
