/**
 * A process on a pseudo-terminal. node-pty starts it, but its stream needs three repairs, which reach beyond
 * its declared interface and are the reason that its version is pinned:
 *
 * - It is closed with output still unread, at the first short read after a hang-up or 200 ms after the
 *   process ends. So whatever the kernel still holds is read just before it closes.
 * - Its writes block the whole event loop when the terminal is full. So this writes to the descriptor itself.
 * - Under Bun it fails as soon as there is nothing to read. From then on the terminal is polled.
 */
import { readSync, writeSync } from "node:fs"
import type { ReadStream } from "node:tty"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Child } from "../../machine/dialogue/service.js"
import { killSession, signalGroup } from "./processSession.js"

/** The declared part of node-pty's terminal that is used here. */
interface Spawned {
  readonly pid: number
  readonly onExit: (listener: () => void) => unknown
}

/** The private fields of node-pty's terminal that are used here. */
interface Undeclared {
  readonly fd: number
  readonly _socket: ReadStream
}

/** Reading pauses when this much output is waiting, which holds up a process that floods its terminal. */
const HIGH_WATER = 1 << 16
/** The most bytes that one drain reads. A kernel holds fewer for a terminal, so this stops only an endless writer. */
const DRAIN_LIMIT = 1 << 20
/** How long to wait before trying a full or empty terminal again. */
const RETRY_MS = 2
/** How long a process has to end after a signal. */
const GRACE_MS = 1000

const isBusy = (error: unknown): boolean =>
  error instanceof Error && "code" in error && error.code === "EAGAIN"

/** A running process, as seen through its terminal. */
export class PseudoTerminal implements Child {
  private readonly pid: number
  private readonly fd: number
  private readonly stream: ReadStream
  private readonly exit: Promise<void>
  private hasExited = false
  private readonly output: Array<Uint8Array> = []
  private outputSize = 0
  private wakeReader: (() => void) | undefined
  private readonly input: Array<Uint8Array> = []
  private retry: NodeJS.Timeout | undefined

  constructor(spawned: Spawned) {
    const { fd, _socket: stream } = spawned as Spawned & Undeclared
    this.pid = spawned.pid
    this.fd = fd
    this.stream = stream
    this.exit = new Promise((resolve) =>
      spawned.onExit(() => {
        this.hasExited = true
        resolve()
      }),
    )
    stream.on("data", (chunk: Uint8Array) => this.receive(chunk))
    // Any error ends the output, as EIO does. node-pty throws unless somebody else listens.
    stream.on("error", () => {})
    const destroy = stream.destroy.bind(stream)
    stream.destroy = (error) => {
      if (isBusy(error)) {
        this.poll()
        return stream
      }
      if (!stream.destroyed) this.drain()
      clearTimeout(this.retry)
      destroy(error)
      this.wake()
      return stream
    }
  }

  readonly read: Effect.Effect<Option.Option<Uint8Array>> = Effect.suspend(() => {
    const chunk = this.output.shift()
    if (chunk !== undefined) {
      this.outputSize -= chunk.length
      return Effect.succeedSome(chunk)
    }
    if (this.stream.destroyed) return Effect.succeedNone
    this.stream.resume()
    const arrival = Effect.async<void>((resume) => {
      if (this.output.length > 0 || this.stream.destroyed) resume(Effect.void)
      else this.wakeReader = () => resume(Effect.void)
    })
    return Effect.zipRight(arrival, this.read)
  })

  /** Queues input and returns. To wait could deadlock: the process may take no more until its own output has been read. */
  write(bytes: Uint8Array): Effect.Effect<void> {
    return Effect.sync(() => {
      this.input.push(bytes)
      this.flush()
    })
  }

  /** Ends the process with SIGHUP, as closing a terminal does, and then SIGKILL. What it started under `nohup` lives on. */
  readonly hangUp: Effect.Effect<void> = Effect.promise(async () => {
    this.stream.destroy()
    if (!this.hasExited) signalGroup(this.pid, "SIGHUP")
    await this.waitForExit()
    if (!this.hasExited) signalGroup(this.pid, "SIGKILL")
    await this.waitForExit()
  })

  /** Ends the process, and everything that it started. */
  readonly kill: Effect.Effect<void> = Effect.zipRight(
    this.hangUp,
    Effect.sync(() => killSession(this.pid)),
  )

  private receive(chunk: Uint8Array): void {
    this.output.push(chunk)
    this.outputSize += chunk.length
    if (this.outputSize > HIGH_WATER) this.stream.pause()
    this.wake()
  }

  /** Resumes a waiting reader in a microtask, so that it never runs in the middle of a method of this class. */
  private wake(): void {
    if (this.wakeReader !== undefined) queueMicrotask(this.wakeReader)
    this.wakeReader = undefined
  }

  /** Reads the terminal on a timer, for when the stream cannot. */
  private poll(): void {
    if (this.stream.destroyed) return
    if (this.outputSize > HIGH_WATER || this.drain()) setTimeout(() => this.poll(), RETRY_MS)
    else this.stream.destroy()
  }

  /** Reads what there is, and says whether more may come. */
  private drain(): boolean {
    // Each chunk that a paused stream gives up also goes to the "data" listener.
    while (this.stream.readableLength > 0) this.stream.read()
    const buffer = new Uint8Array(4096)
    try {
      for (let total = 0; total < DRAIN_LIMIT; ) {
        const count = readSync(this.fd, buffer)
        if (count === 0) return false
        this.receive(buffer.slice(0, count))
        total += count
      }
      return true
    } catch (error) {
      return isBusy(error)
    }
  }

  /** Writes as much of the queued input as the terminal takes, and tries the rest later. */
  private flush(): void {
    clearTimeout(this.retry)
    try {
      while (this.input.length > 0 && !this.stream.destroyed) {
        const rest = this.input[0]!.subarray(writeSync(this.fd, this.input[0]!))
        if (rest.length === 0) this.input.shift()
        else this.input[0] = rest
      }
    } catch (error) {
      if (isBusy(error)) {
        this.retry = setTimeout(() => this.flush(), RETRY_MS)
        return
      }
    }
    this.input.length = 0
  }

  /** Waits for the process to end, up to the grace period. It uses a real timer, which a `TestClock` cannot hold up. */
  private async waitForExit(): Promise<void> {
    let timer: NodeJS.Timeout | undefined
    await Promise.race([this.exit, new Promise((resolve) => (timer = setTimeout(resolve, GRACE_MS)))])
    clearTimeout(timer)
  }
}
