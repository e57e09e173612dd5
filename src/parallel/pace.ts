/** What has been measured of one program's work, and what follows from that. */

/** A block of more bytes than this holds up too much, in memory and on the way. */
const MAX_BLOCK_BYTES = 1 << 19
/** Blocks grow by this factor at most, since the first items may be cheaper than the rest. */
const GROWTH = 4
/** After this many blocks in a row have been declined, the work evidently cannot leave. */
const MAX_DECLINES = 3

export class Pace {
  /** Whether the work has proved heavy enough for workers. */
  isHeavy: boolean
  /** How many milliseconds more than moving it would cost the work has taken here. */
  excess = 0
  private size = 1
  private declines = 0
  private bytesPerUnit = 0

  constructor(
    isHeavy: boolean,
    private readonly blockMillis: number,
  ) {
    this.isHeavy = isHeavy
  }

  /** How many units, such as items or bytes, the next block should have. */
  get nextSize(): number {
    return Math.max(Math.floor(Math.min(this.size, MAX_BLOCK_BYTES / this.bytesPerUnit)), 1)
  }

  get mustStay(): boolean {
    return this.declines >= MAX_DECLINES
  }

  evaluated(units: number, millis: number): void {
    this.size = Math.min(
      GROWTH * Math.max(units, this.size / GROWTH),
      (units * this.blockMillis) / (millis + 0.001),
    )
  }

  returned(units: number, bytes: number): void {
    this.bytesPerUnit = bytes / units
    if (!this.mustStay) this.declines = 0
  }

  declined(): void {
    this.declines++
  }
}
