/** What a run wrote. */
import type { Ending, NamedBytes } from "../messages.js"
import { byId, make, sizeOf } from "./elements.js"

/** The browser takes seconds to lay out much more. */
const MOST_SHOWN = 50_000

const preview = (bytes: Uint8Array): string =>
  new TextDecoder().decode(bytes.subarray(0, MOST_SHOWN)) +
  (bytes.length > MOST_SHOWN ? `\n… and ${sizeOf(bytes.length - MOST_SHOWN)} more, in the download` : "")

let addresses: Array<string> = []

const download = ({ name, bytes }: NamedBytes): HTMLAnchorElement => {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }))
  addresses.push(href)
  return Object.assign(make("a", "", `Download ${name}`), { href, download: name })
}

export const showMessages = (messages: string): void => {
  byId("messages", HTMLPreElement).textContent = messages.slice(0, MOST_SHOWN)
}

export const showOutput = ({ stdout, messages, written }: Omit<Ending, "_tag" | "outcome">): void => {
  for (const address of addresses) URL.revokeObjectURL(address)
  addresses = []
  showMessages(messages)
  byId("stdout", HTMLPreElement).textContent = preview(stdout)
  byId("written", HTMLDivElement).replaceChildren(
    ...(stdout.length > 0 ? [download({ name: "output.txt", bytes: stdout })] : []),
    ...written.map((file) =>
      make(
        "details",
        "",
        make("summary", "", `${file.name}, ${sizeOf(file.bytes.length)}`),
        Object.assign(make("pre", "", preview(file.bytes)), { tabIndex: 0 }),
        download(file),
      ),
    ),
  )
}
