/** The worker, which is replaced if it breaks or does not stop when asked. */
import type { Glimpse, Job, Report, Request } from "../messages.js"

/** In milliseconds. Only a long call of a library takes longer to stop. */
const PATIENCE = 1000

export class RemoteMachine {
  private worker: Worker
  private overdue: ReturnType<typeof setTimeout> | undefined
  private readonly unfolding = new Map<number, (children: ReadonlyArray<Glimpse>) => void>()

  constructor(private readonly onReport: (report: Report) => void) {
    this.worker = this.start()
  }

  run(job: Job): void {
    this.ask({ _tag: "Run", job })
  }

  stop(): void {
    this.ask({ _tag: "Stop" })
    this.overdue ??= setTimeout(() => this.replace("stopped", ""), PATIENCE)
  }

  unfold(id: number, asPair: boolean): Promise<ReadonlyArray<Glimpse>> {
    this.ask({ _tag: "Unfold", id, asPair })
    return new Promise((resolve) => this.unfolding.set(id, resolve))
  }

  private ask(request: Request): void {
    this.worker.postMessage(request)
  }

  private start(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" })
    let isReady = false
    worker.addEventListener("message", ({ data }: MessageEvent<Report>) => {
      isReady = true
      this.receive(data)
    })
    worker.addEventListener("error", ({ message }) =>
      isReady ? this.replace("failed", message) : this.end("failed", "the worker's file did not load"),
    )
    return worker
  }

  private receive(report: Report): void {
    if (report._tag === "Unfolded") {
      this.unfolding.get(report.id)?.(report.children)
      this.unfolding.delete(report.id)
      return
    }
    if (report._tag === "Ended") {
      clearTimeout(this.overdue)
      this.overdue = undefined
    }
    this.onReport(report)
  }

  private replace(outcome: "stopped" | "failed", messages: string): void {
    this.worker.terminate()
    this.worker = this.start()
    this.end(outcome, messages)
  }

  private end(outcome: "stopped" | "failed", messages: string): void {
    this.receive({ _tag: "Ended", outcome, messages, stdout: new Uint8Array(0), written: [] })
  }
}
