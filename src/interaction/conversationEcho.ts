/**
 * What `--trace` and `--step` print about a dialogue, in the C avram's words. The text for an event is made in pieces,
 * since an event may carry any number of bytes. Each character of those pieces stands for one byte.
 */
import * as Effect from "effect/Effect"
import type { ByteSink } from "../bytes/channels.js"
import type { Event, Listener } from "../machine/dialogue/conversation.js"
import { giveWay } from "../scheduler/tasks.js"

type Pieces = Generator<string, void>

const END_OF_TRANSMISSION = 4
const BYTES_PER_PIECE = 4096

function* each(bytes: Uint8Array, format: (byte: number) => string): Pieces {
  for (let at = 0; at < bytes.length; at += BYTES_PER_PIECE)
    yield Array.from(bytes.subarray(at, at + BYTES_PER_PIECE), format).join("")
}

const raw = (byte: number): string => String.fromCharCode(byte)

const printable = (byte: number): string => (byte < 32 || byte > 126 ? " " : raw(byte))

/** A byte of a prompt, by number. The C avram widens a signed `char` and prints it as unsigned, so 255 is 4294967295. */
const awaited = (byte: number): string =>
  byte === END_OF_TRANSMISSION ? "EOF " : `${((byte << 24) >> 24) >>> 0} `

function* line(start: string, rest: Iterable<string>): Pieces {
  yield start
  yield* rest
  yield "\n"
}

function* sent(lines: ReadonlyArray<Uint8Array>): Pieces {
  for (const [index, bytes] of lines.entries()) {
    if (index > 0) yield "<-   10\n"
    yield* each(bytes, (byte) => `<- ${raw(byte)} ${byte}\n`)
  }
}

const SKIPPED = "not opening empty command\n"

/** The text of `--trace`: every byte in each direction, and every command that starts or ends. */
export const traceText = (event: Event): Iterable<string> => {
  switch (event._tag) {
    case "Skipped":
      return [SKIPPED]
    case "Opening":
      return line("opening ", each(event.bytes, raw))
    case "Sent":
      return sent(event.lines)
    case "Awaiting":
      return line("waiting for ", event.bytes.length === 0 ? ["nothing"] : each(event.bytes, awaited))
    case "Received":
      return each(event.bytes, (byte) => `-> ${printable(byte)} ${byte}\n`)
    case "Matched":
      return ["matched\n"]
    case "Ended":
      return ["received EOF\n"]
    case "EndedAtCharacter":
      return ["->   4294967295\nreceived EOF\n"]
    case "Closed":
      return line("closing ", each(event.bytes, raw))
  }
}

/** The text of `--step`: each command and its output, as a terminal would show them. */
export const stepText = (event: Event): Iterable<string> => {
  switch (event._tag) {
    case "Skipped":
      return [SKIPPED]
    case "Opening":
      return line("", each(event.bytes, raw))
    case "Received":
      return each(event.bytes, raw)
    case "EndedAtCharacter":
      return [raw(255)]
    default:
      return []
  }
}

/** Writes the text for each event to a sink. A failure to write it is no reason to end the dialogue, and is ignored. */
export const echoTo = (sink: ByteSink, textOf: (event: Event) => Iterable<string>): Listener =>
  Effect.fnUntraced(function* (event) {
    for (const piece of textOf(event)) {
      yield* giveWay
      if (piece !== "") yield* Effect.ignore(sink.write(Uint8Array.from(piece, (c) => c.charCodeAt(0))))
    }
  })
