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

/** A program's name and its arguments, with no operator such as `||` that might handle the program being missing. */
const SIMPLE_COMMAND = /^[ \t]*([\p{L}\p{N}_./+@:,-]+)(?:[ \t][^;&|(\n]*)?$/u

/** The script for `sh -c`. Node can pass only UTF-8, so a command with other bytes is spelt in octal for `printf`. */
const scriptOf = (command: Uint8Array): string =>
  isUtf8(command)
    ? toText(command)
    : `eval "$(printf '${Array.from(command, (byte) => `\\${byte.toString(8)}`).join("")}')"`

/** Whether there is no such command. This asks the shell, which alone knows its built-in commands and keywords. */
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

/** Starts a command on a new terminal. If the scope closes with a failure, all that the command started is killed too. */
export const start: (command: Uint8Array) => Effect.Effect<Child, InteractionError, Scope.Scope> =
  Effect.fnUntraced(function* (command: Uint8Array) {
    if (process.platform === "win32") return yield* cannotStart("interaction needs a POSIX shell")
    const { spawn } = yield* loadPackage
    const script = scriptOf(command)
    if (Buffer.byteLength(script) > LONGEST_SCRIPT) return yield* cannotStart("the command is too long")
    const name = SIMPLE_COMMAND.exec(script)?.[1]
    if (name !== undefined && (yield* isMissing(name)))
      return yield* cannotStart(`${name}: command not found`)

    // `--` keeps a command that begins with a dash from being an option. node-pty would remove some variables
    // from `process.env` itself, but passes on a copy whole.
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
