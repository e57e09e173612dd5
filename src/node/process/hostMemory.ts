// How much memory this process can use before the engine or the system ends it.
import { readFileSync } from "node:fs"
import { totalmem } from "node:os"
import { getHeapStatistics } from "node:v8"

const MIB = 2 ** 20

export interface HostMemory {
  /** The bytes that trees may fill. */
  readonly usable: number
  /** The limit unless the user sets one. */
  readonly usual: number
  /** What keeps `usable` from being more, and what to do about it. */
  readonly bound: string
}

/** The value of a V8 flag that is given in megabytes. The last one counts. */
const flagged = (name: string): number | undefined => {
  const words = `${process.env.NODE_OPTIONS ?? ""} ${process.execArgv.join(" ")}`.replaceAll("_", "-")
  const megabytes = Number(Array.from(words.matchAll(new RegExp(`--${name}[= ](\\d+)`, "g"))).at(-1)?.[1])
  return megabytes > 0 ? megabytes * MIB : undefined
}

/** V8's heap limit counts the young generation, where nothing stays, and V8 does not tell that one's size. */
const oldGeneration = (): number => {
  const whole = getHeapStatistics().heap_size_limit
  const semiSpace = flagged("max-semi-space-size") ?? (parseInt(process.versions.node) <= 22 ? 16 : 64) * MIB
  return Math.min(whole, flagged("max-old-space-size") ?? Math.max(whole - 3 * semiSpace, whole / 4))
}

const numberIn = (path: string, pattern: RegExp): number => {
  try {
    return Number(pattern.exec(readFileSync(path, "latin1"))?.[1])
  } catch {
    return Number.NaN
  }
}

/** What is left under `ulimit -v`, of which the engine has reserved much already. Only Linux tells. */
export const freeAddressSpace = (): number => {
  const limit = numberIn("/proc/self/limits", /^Max address space +(\d+)/m)
  return limit > 0 ? limit - 1024 * (numberIn("/proc/self/status", /^VmSize:\s+(\d+)/m) || 0) : Infinity
}

/** The engine gives up when its heap is nearly full. */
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

export const hostMemory = (): HostMemory => {
  const engine = ofEngine()
  // An array that grows exists twice for a moment, and the engine's threads have yet to take their share.
  const usable = Math.max(freeAddressSpace() / 3, 16 * MIB)
  return usable < engine.usable
    ? {
        usable,
        usual: Math.min(usable, engine.usual),
        bound: "the address space has; raise that with ulimit -v",
      }
    : engine
}
