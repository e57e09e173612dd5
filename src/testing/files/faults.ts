/** The failures that a test has injected into the host in memory, and which files each applies to. */
import * as Either from "effect/Either"
import { temporaryPrefix } from "../../files/writing/temporaryName.js"
import { names } from "../../services/Stdio.js"
import type { Disk, Outcome } from "./memoryDisk.js"

/** A way for the host to fail. */
export interface Failure {
  /**
   * - `NoSpace`: writing fails with `ENOSPC`.
   * - `NoPermission`: opening fails with `EACCES`.
   * - `FailedClose`: closing a file that was open for writing fails with `EIO`.
   */
  readonly kind: "NoSpace" | "NoPermission" | "FailedClose"
  /**
   * A file, or a folder with all that is in it. Without one, every file fails. For `NoSpace` it can also
   * be `Stdio.names.stdout` or `Stdio.names.stderr`.
   */
  readonly path?: string
}

const codes = { NoSpace: "ENOSPC", NoPermission: "EACCES", FailedClose: "EIO" } as const

/** The failures that are in force on one disk. */
export class Faults {
  private readonly disk: Disk
  private readonly failures: Array<Failure> = []

  constructor(disk: Disk) {
    this.disk = disk
  }

  add(failure: Failure): void {
    this.failures.push(failure)
  }

  clear(): void {
    this.failures.length = 0
  }

  /** Fails if a failure of this kind covers the target: an absolute path, or a standard stream's name. */
  check(kind: Failure["kind"], target: string): Outcome<void> {
    const applies = (failure: Failure) => failure.kind === kind && this.covers(failure.path, target)
    return this.failures.some(applies) ? Either.left(codes[kind]) : Either.void
  }

  private covers(path: string | undefined, target: string): boolean {
    if (target === names.stdout || target === names.stderr) return path === target
    if (path === undefined) return true
    const place = this.disk.locate(path)
    if (Either.isLeft(place)) return false
    const { name, path: absolute } = place.right
    // An overwrite writes to a temporary file, so a failure on a file has to cover its temporary files too.
    const temporary = target.startsWith(temporaryPrefix(absolute)) && /\.(tmp|old)$/.test(target)
    return name === "" || `${target}/`.startsWith(`${absolute}/`) || temporary
  }
}
