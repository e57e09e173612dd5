/** What `--trace` and `--step` print, as the C avram prints it. One character of a string here is one byte. */
import * as Effect from "effect/Effect"
import type { ByteSink } from "../bytes/channels.js"
import type { Event, Observer } from "../machine/dialogue/conversation.js"

const END_OF_TRANSMISSION = 4

const each = (bytes: Uint8Array, format: (byte: number) => string): string =>
  Array.from(bytes, format).join("")

const raw = (byte: number): string => String.fromCharCode(byte)

const printable = (byte: number): string => (byte < 32 || byte > 126 ? " " : raw(byte))

/** C widens a signed `char` before it prints it as unsigned. */
const awaited = (byte: number): string =>
  byte === END_OF_TRANSMISSION ? "EOF " : `${((byte << 24) >> 24) >>> 0} `

const SKIPPED = "not opening empty command\n"

export const traceText = (event: Event): string => {
  switch (event._tag) {
    case "Skipped":
      return SKIPPED
    case "Opening":
      return `opening ${each(event.bytes, raw)}\n`
    case "Sent":
      return event.lines.map((line) => each(line, (byte) => `<- ${raw(byte)} ${byte}\n`)).join("<-   10\n")
    case "Awaiting":
      return `waiting for ${each(event.bytes, awaited) || "nothing"}\n`
    case "Received":
      return each(event.bytes, (byte) => `-> ${printable(byte)} ${byte}\n`)
    case "Matched":
      return "matched\n"
    case "Ended":
      return "received EOF\n"
    case "EndedAtCharacter":
      return "->   4294967295\nreceived EOF\n"
    case "Closed":
      return `closing ${each(event.bytes, raw)}\n`
  }
}

export const stepText = (event: Event): string => {
  switch (event._tag) {
    case "Skipped":
      return SKIPPED
    case "Opening":
      return `${each(event.bytes, raw)}\n`
    case "Received":
      return each(event.bytes, raw)
    case "EndedAtCharacter":
      return raw(255)
    default:
      return ""
  }
}

/** A commentary that cannot be written is no reason to break off the conversation. */
export const echoTo =
  (sink: ByteSink, textOf: (event: Event) => string): Observer =>
  (event) =>
    Effect.suspend(() => {
      const text = textOf(event)
      return text === ""
        ? Effect.void
        : Effect.ignore(sink.write(Uint8Array.from(text, (c) => c.charCodeAt(0))))
    })
