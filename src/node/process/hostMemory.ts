/** Finds how much memory this process can use before the JavaScript engine or the system ends it. */
import { readFileSync } from "node:fs"
import { totalmem } from "node:os"
import { getHeapStatistics } from "node:v8"

const MIB = 2 ** 20

/** The memory that the host allows, in bytes. */
export interface HostMemory {
  /** The bytes that trees may fill. */
  readonly usable: number
  /** The limit unless the user sets one. */
  readonly usual: number
  /** What bounds `usable` and how to raise it, as words that can follow "more memory than". */
  readonly bound: string
}

/** The value of a V8 flag that is given in megabytes. The last one counts. */
const flagged = (name: string): number | undefined => {
  const words = `${process.env.NODE_OPTIONS ?? ""} ${process.execArgv.join(" ")}`.replaceAll("_", "-")
  const megabytes = Number(Array.from(words.matchAll(new RegExp(`--${name}[= ](\\d+)`, "g"))).at(-1)?.[1])
  return megabytes > 0 ? megabytes * MIB : undefined
}

/**
 * The size of V8's old generation, where lasting objects live. V8 reports only the sum of both generations, so the young
 * one's size is taken from the flags or from this version's default.
 */
const oldGeneration = (): number => {
  const whole = getHeapStatistics().heap_size_limit
  const semiSpace = flagged("max-semi-space-size") ?? (parseInt(process.versions.node) <= 22 ? 16 : 64) * MIB
  return Math.min(whole, flagged("max-old-space-size") ?? Math.max(whole - 3 * semiSpace, whole / 4))
}

/** The number that a pattern captures in a file, or NaN. */
const numberIn = (path: string, pattern: RegExp): number => {
  try {
    return Number(pattern.exec(readFileSync(path, "latin1"))?.[1])
  } catch {
    return Number.NaN
  }
}

/** The address space that is left under `ulimit -v`. The engine has reserved much of it already. Only Linux reports it. */
export const freeAddressSpace = (): number => {
  const limit = numberIn("/proc/self/limits", /^Max address space +(\d+)/m)
  return limit > 0 ? limit - 1024 * (numberIn("/proc/self/status", /^VmSize:\s+(\d+)/m) || 0) : Infinity
}

/** What the engine allows: three quarters of its heap, because it aborts the process when the heap is nearly full. */
const ofEngine = (): HostMemory => {
  if (process.versions.bun !== undefined) {
    // Bun does not enforce the heap limit that it reports.
    const usable = 0.75 * Math.min(totalmem(), process.constrainedMemory() || Infinity)
    return { usable, usual: Math.min(usable / 2, 3072 * MIB), bound: "this machine has" }
  }
  const usable = 0.75 * oldGeneration()
  const bound = "Node's heap has; raise that with NODE_OPTIONS=--max-old-space-size=MEGABYTES"
  return { usable, usual: usable, bound }
}

/** The lesser of what the engine and the address space allow. */
export const hostMemory = (): HostMemory => {
  const engine = ofEngine()
  // Only a third is usable: an array that grows exists twice for a moment, and the engine's threads will take some.
  const usable = Math.max(freeAddressSpace() / 3, 16 * MIB)
  return usable < engine.usable
    ? {
        usable,
        usual: Math.min(usable, engine.usual),
        bound: "the address space has; raise that with ulimit -v",
      }
    : engine
}
