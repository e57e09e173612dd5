/** The Output panel: how a run is going, and what it wrote. */
import type { Ending, NamedBytes, Usage } from "../messages.js"
import { button, byId, exactText, make, setText, sizeOf } from "./elements.js"

/** The browser takes seconds to lay out much more. */
const MOST_SHOWN = 50_000
const STATUSES = {
  waiting: "Waiting",
  running: "Running",
  done: "Done",
  failed: "Failed",
  stopped: "Stopped",
}

const run = byId("run", HTMLButtonElement)
const stop = byId("stop", HTMLButtonElement)

/** The addresses of the downloads on offer, which hold their bytes until they are revoked. */
let downloads: Array<string> = []
let clock: ReturnType<typeof setInterval> | undefined

const showTime = (milliseconds: number): void =>
  setText(
    "time",
    milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`,
  )

const setStatus = (status: keyof typeof STATUSES): void => {
  const isRunning = status === "running"
  const hadFocus = document.activeElement === (isRunning ? run : stop)
  run.disabled = isRunning
  stop.disabled = !isRunning
  if (hadFocus) (isRunning ? stop : run).focus()
  setText("status", STATUSES[status])
  byId("output", HTMLElement).dataset.status = status
  clearInterval(clock)
}

/** The start of some bytes as text, and a sentence for each way in which that text falls short of them. */
const preview = (
  bytes: Uint8Array,
): { readonly text: string; readonly remarks: ReadonlyArray<HTMLElement> } => {
  const shown = bytes.subarray(0, MOST_SHOWN)
  const isCut = shown.length < bytes.length
  const text = exactText(shown, isCut)
  const remarks = [
    text === undefined &&
      "This is not valid UTF-8, so \ufffd stands for some bytes. To the machine a character is one byte, and reversing " +
        "or cutting a text can split a letter such as é. The download has the exact bytes.",
    isCut && `The download has ${sizeOf(bytes.length - shown.length)} more.`,
  ]
  return {
    text: text ?? new TextDecoder().decode(shown),
    remarks: remarks.flatMap((remark) => (remark ? [make("p", "hint", remark)] : [])),
  }
}

const download = ({ name, bytes }: NamedBytes): HTMLAnchorElement => {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }))
  downloads.push(href)
  return Object.assign(make("a", "", `Download ${name}`), { href, download: name })
}

/** A file that starts with `#!` is a script, as the Ursala compiler writes for an `#executable`. */
const isScript = ({ bytes }: NamedBytes): boolean => String.fromCharCode(...bytes.subarray(0, 2)) === "#!"

const writtenFile = (file: NamedBytes, onRunFile: (file: NamedBytes) => void): HTMLElement => {
  const { text, remarks } = preview(file.bytes)
  const details = make(
    "details",
    "",
    make("summary", "", `${file.name}, ${sizeOf(file.bytes.length)}`),
    Object.assign(make("pre", "", text), { tabIndex: 0 }),
    ...remarks,
    download(file),
  )
  return make(
    "div",
    "written",
    details,
    ...(isScript(file) ? [button(`Run ${file.name}`, () => onRunFile(file))] : []),
  )
}

/** Empties the panel, since what it shows belongs to a program or an input that has changed. */
export const clearOutput = (): void => {
  for (const address of downloads) URL.revokeObjectURL(address)
  downloads = []
  for (const id of ["messages", "stdout", "extras"]) setText(id, "")
  for (const id of ["steps", "time", "in-use"]) setText(id, "–")
  setStatus("waiting")
}

/** Shows that a run has started, with a clock. */
export const showRunning = (): void => {
  const began = performance.now()
  setStatus("running")
  clock = setInterval(() => showTime(performance.now() - began), 100)
}

/** Shows the steps and the memory that a run has used. */
export const showUsage = ({ steps, isExact, memory }: Usage): void => {
  setText("steps", `${isExact ? "" : "≈ "}${Math.round(steps).toLocaleString("en")}`)
  setText("in-use", sizeOf(memory))
}

/** Shows how a run ended. `onRunFile` is called if the user asks to run a script that it wrote. */
export const showEnding = (
  { outcome, stdout, messages, written, milliseconds }: Ending,
  onRunFile: (file: NamedBytes) => void,
): void => {
  const { text, remarks } = preview(stdout)
  setStatus(outcome)
  if (milliseconds !== undefined) showTime(milliseconds)
  setText("messages", messages.slice(0, MOST_SHOWN))
  setText("stdout", text)
  const isSilent = outcome === "done" && stdout.length + written.length === 0
  byId("extras", HTMLElement).replaceChildren(
    ...remarks,
    ...(isSilent ? [make("p", "hint", "The program wrote nothing.")] : []),
    ...written.map((file) => writtenFile(file, onRunFile)),
    ...(stdout.length > 0 ? [download({ name: "output.txt", bytes: stdout })] : []),
  )
}
