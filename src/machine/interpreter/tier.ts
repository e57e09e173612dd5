/** What the interpreter and the collector know of the second tier. */
export interface Tier {
  /** The programs whose parts generated code names by address. */
  readonly roots: ReadonlyArray<number>
  readonly isFull: boolean
  /** Applies a hot program, or gives `Trap.Retry` if the interpreter should. */
  enter(program: number, x: number, depth: number): number
  /** Drops all generated code. None may be running. */
  discard(): void
  /** Leaves everything from now on to the interpreter. */
  disable(): void
}
