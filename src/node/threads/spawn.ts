/**
 * Starts worker threads, and says how many can be started. V8 aborts the whole process if a new thread cannot reserve
 * its address space, as under `ulimit -v`, so the number must be worked out beforehand.
 */
import { Worker } from "node:worker_threads"
import { freeAddressSpace } from "../process/hostMemory.js"

/**
 * V8 reserves 512 MiB for each thread's machine code. Where address space is limited, it is told to reserve only this
 * many MiB.
 */
const SMALL_CODE_RANGE_MIB = 64
/** What a thread with the small code range reserves in all. About 150 MiB was measured on Linux with Node 20. */
const ADDRESS_SPACE_PER_THREAD = 192 * 2 ** 20
/**
 * Threads may reserve this part of the free address space. `hostMemory.ts` counts on the rest for the heaps of the
 * virtual machine.
 */
const SHARE_FOR_THREADS = 1 / 3

/** How many more threads this process can start, and what keeps that number from being larger. */
export const threadAllowance = (): { readonly count: number; readonly bound: string } =>
  // `process.permission` exists only under Node's permission model.
  process.permission?.has("worker") === false
    ? { count: 0, bound: "Node's permission model allows no threads without --allow-worker" }
    : {
        count: Math.floor((freeAddressSpace() * SHARE_FOR_THREADS) / ADDRESS_SPACE_PER_THREAD),
        bound: "the address space has no room for more (ulimit -v)",
      }

/**
 * Starts a thread. An `error` event with no listener would crash this process, so it gets an empty one. Callers add
 * their own.
 */
export const spawnThread = (file: URL, workerData?: unknown): Worker =>
  new Worker(file, {
    workerData,
    // The application's own flags, such as a loader for TypeScript, are not for our bundles.
    execArgv: [],
    resourceLimits: freeAddressSpace() === Infinity ? {} : { codeRangeSizeMb: SMALL_CODE_RANGE_MIB },
  }).on("error", () => {})
