/** Starts the text of a command under `sh`, and ends it with its scope. */
import { isUtf8 } from "node:buffer"
import { execFile } from "node:child_process"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { type Child, cannotStart } from "../../machine/dialogue/service.js"
import type { InteractionError } from "../../errors/machine.js"
import { toText } from "../../bytes/bytes.js"
import { PseudoTerminal } from "./pseudoTerminal.js"

const SHELL = "/bin/sh"

/** Linux allows no longer argument. */
const LONGEST_SCRIPT = (1 << 17) - 1

/** A plain word and its arguments, with no operator that could make up for the word's absence. */
const SIMPLE_COMMAND = /^[ \t]*([\p{L}\p{N}_./+@:,-]+)(?:[ \t][^;&|(\n]*)?$/u

/** Node passes arguments as UTF-8, so the shell itself has to spell any other bytes. */
const scriptOf = (command: Uint8Array): string =>
  isUtf8(command)
    ? toText(command)
    : `eval "$(printf '${Array.from(command, (byte) => `\\${byte.toString(8)}`).join("")}')"`

/** Only the shell knows its built-in commands and keywords, so it is asked. */
const isMissing = (name: string): Effect.Effect<boolean> =>
  Effect.async((resume, signal) => {
    execFile(SHELL, ["-c", 'command -v -- "$1"', "sh", name], { signal }, (error) =>
      resume(Effect.succeed(typeof error?.code === "number")),
    )
  })

const messageOf = (cause: unknown): string => (cause instanceof Error ? cause.message : String(cause))

const loadPackage = Effect.catchAll(
  Effect.tryPromise({ try: () => import("@lydell/node-pty"), catch: messageOf }),
  (reason) =>
    cannotStart(
      `can't load the optional package @lydell/node-pty, which interaction needs; ${reason.split("\n")[0]}`,
    ),
)

export const start: (command: Uint8Array) => Effect.Effect<Child, InteractionError, Scope.Scope> =
  Effect.fnUntraced(function* (command: Uint8Array) {
    if (process.platform === "win32") return yield* cannotStart("interaction needs a POSIX shell")
    const { spawn } = yield* loadPackage
    const script = scriptOf(command)
    if (Buffer.byteLength(script) > LONGEST_SCRIPT) return yield* cannotStart("the command is too long")
    const name = SIMPLE_COMMAND.exec(script)?.[1]
    if (name !== undefined && (yield* isMissing(name)))
      return yield* cannotStart(`${name}: command not found`)

    // `--` keeps a command that begins with a dash from being an option. A copy of the environment is passed on whole.
    const open = () =>
      new PseudoTerminal(
        spawn("sh", ["-c", "--", script], {
          encoding: null,
          env: { ...process.env },
          name: process.env.TERM ?? "dumb",
        }),
      )
    return yield* Effect.acquireRelease(
      Effect.catchAll(Effect.try({ try: open, catch: messageOf }), cannotStart),
      (terminal, exit) => (Exit.isSuccess(exit) ? terminal.hangUp : terminal.kill),
    )
  })
