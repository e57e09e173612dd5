/**
 * The entry point of a thread that makes a library's long calls for `routineRunner.ts`, one at a time.
 *
 * Each call is of a routine: a synchronous function, such as a numerical solver, that can be stopped only by ending its
 * thread. A request names the routine's module, by the name of a standard library or by a URL. The module's `open`
 * function gives its routines by name.
 */
import { parentPort } from "node:worker_threads"
import { standardRoutines } from "../../libraries/standardRoutines.js"
import type { Reply, Request } from "./routineMessages.js"

type Table = Record<string, (...args: ReadonlyArray<unknown>) => unknown>

/** The routines of each module that has been opened. */
const tables = new Map<string, Table>()

const answer = async ({ module, name, args }: Request): Promise<void> => {
  try {
    if (!tables.has(module))
      tables.set(module, await (await (standardRoutines[module]?.() ?? import(module))).open())
    parentPort!.postMessage({ result: tables.get(module)![name]!(...args) } satisfies Reply)
  } catch (thrown) {
    // The routine may have left its module's state half updated, so the next call opens the module again.
    tables.delete(module)
    // A thrown value may not be one that `postMessage` can clone, so only its message is sent.
    const message = thrown instanceof Error ? thrown.message : String(thrown)
    parentPort!.postMessage({ thrown: new Error(message) } satisfies Reply)
  }
}

parentPort!.on("message", (request: Request) => void answer(request))
