/** The entry point of a thread that calls routines, one at a time. */
import { parentPort } from "node:worker_threads"
import { standardRoutines } from "../../libraries/standardRoutines.js"
import type { Reply, Request } from "./routineMessages.js"

type Table = Record<string, (...args: ReadonlyArray<unknown>) => unknown>

const tables = new Map<string, Table>()

const answer = async ({ module, name, args }: Request): Promise<void> => {
  try {
    if (!tables.has(module))
      tables.set(module, await (await (standardRoutines[module]?.() ?? import(module))).open())
    parentPort!.postMessage({ result: tables.get(module)![name]!(...args) } satisfies Reply)
  } catch (thrown) {
    tables.delete(module)
    // Only plain errors survive the crossing.
    const message = thrown instanceof Error ? thrown.message : String(thrown)
    parentPort!.postMessage({ thrown: new Error(message) } satisfies Reply)
  }
}

parentPort!.on("message", (request: Request) => void answer(request))
