// Real LuaSocket as the other end of a test.
import { spawn } from "node:child_process"
import { createInterface } from "node:readline"
import { Effect } from "effect"

const prelude = `
local socket = require "socket"
io.stdout:setvbuf "line"
local function hex(c) return string.format("\\\\u%04x", c:byte()) end
local function json(value)
  if type(value) == "string" then return '"' .. value:gsub('[%c"\\\\]', hex) .. '"' end
  return value == nil and "null" or tostring(value)
end
-- Hands values to the test.
local function tell(...)
  local values = table.pack(...)
  for at = 1, values.n do values[at] = json(values[at]) end
  print("[" .. table.concat(values, ",") .. "]")
end
-- Waits until the test says to go on.
local function pause() io.read() end
`

/** Runs a script until the scope closes. */
export const lua = Effect.fnUntraced(function* (script: string) {
  const child = yield* Effect.acquireRelease(
    Effect.sync(() => spawn("lua5.4", ["-e", prelude + script], { stdio: ["pipe", "pipe", "inherit"] })),
    (started) => Effect.sync(() => started.kill()),
  )
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]()
  yield* Effect.async<void>((resume) => {
    child.once("spawn", () => resume(Effect.void))
    child.once("error", () => resume(Effect.dieMessage("these tests need lua5.4 and LuaSocket (lua-socket)")))
  })
  return {
    /** The values of the script's next `tell`. */
    told: Effect.promise(async (): Promise<ReadonlyArray<unknown>> => {
      const next = await lines.next()
      if (next.done) throw new Error("the Lua script ended early")
      return JSON.parse(next.value)
    }),
    /** Ends the script's next `pause`. */
    resume: Effect.sync(() => child.stdin.write("\n")),
  }
})
