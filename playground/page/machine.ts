/**
 * The page's side of the worker. The worker runs one job at a time, so a new job waits here until the one before has
 * stopped, and the late reports of that one are dropped. A worker that breaks or does not stop in time is replaced.
 */
import type { Ending, Job, Report, Request, TreeNode, Unfolded } from "../messages.js"

/** In milliseconds. Only a long call of a library takes longer to stop. */
const TIME_TO_STOP = 1000

/** Runs jobs in a worker, and passes on the reports of the latest. */
export class RemoteMachine {
  private worker: Worker | undefined
  /** A `cancelled` job is still running, but its reports are no longer wanted. */
  private state: "idle" | "running" | "cancelled" = "idle"
  private nextJob: Job | undefined
  private stopTimer: ReturnType<typeof setTimeout> | undefined
  private readonly unfolding = new Map<number, (children: ReadonlyArray<TreeNode>) => void>()

  constructor(private readonly onReport: (report: Report) => void) {}

  /** Runs a job in place of any other. */
  run(job: Job): void {
    this.cancel()
    if (this.state !== "idle") this.nextJob = job
    else {
      this.state = "running"
      this.send({ _tag: "Run", job })
    }
  }

  /** Stops the latest job, which then reports that it has ended. */
  stop(): void {
    if (this.nextJob !== undefined) {
      this.nextJob = undefined
      this.onReport(emptyEnding("stopped", ""))
    } else if (this.state === "running") this.interrupt()
  }

  /** Stops the latest job, which reports nothing more. */
  cancel(): void {
    this.nextJob = undefined
    if (this.state !== "running") return
    this.state = "cancelled"
    this.interrupt()
  }

  /** The children of a node of the latest run. */
  unfold(id: number, asPairs: boolean): Promise<ReadonlyArray<TreeNode>> {
    this.send({ _tag: "Unfold", id, asPairs })
    return new Promise((resolve) => this.unfolding.set(id, resolve))
  }

  private interrupt(): void {
    this.send({ _tag: "Stop" })
    this.stopTimer ??= setTimeout(() => this.discardWorker(emptyEnding("stopped", "")), TIME_TO_STOP)
  }

  private send(request: Request): void {
    this.worker ??= this.startWorker()
    this.worker.postMessage(request)
  }

  private startWorker(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" })
    worker.addEventListener("message", ({ data }: MessageEvent<Report | Unfolded>) => {
      if (worker === this.worker) this.receive(data)
    })
    worker.addEventListener("error", ({ message }) =>
      this.discardWorker(emptyEnding("failed", message || "the worker's file did not load")),
    )
    return worker
  }

  private discardWorker(ending: Ending): void {
    this.worker?.terminate()
    this.worker = undefined
    this.receive(ending)
  }

  private receive(message: Report | Unfolded): void {
    if (message._tag === "Unfolded") {
      this.unfolding.get(message.id)?.(message.children)
      this.unfolding.delete(message.id)
      return
    }
    if (this.state === "running") this.onReport(message)
    if (message._tag !== "Ended") return
    clearTimeout(this.stopTimer)
    this.stopTimer = undefined
    this.state = "idle"
    if (this.nextJob !== undefined) this.run(this.nextJob)
  }
}

/** The end of a run that has no output. */
export const emptyEnding = (outcome: Ending["outcome"], messages: string): Ending => ({
  _tag: "Ended",
  outcome,
  messages,
  stdout: new Uint8Array(0),
  written: [],
})
