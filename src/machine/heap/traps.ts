/** What an evaluation gives in place of an address. All are negative, so one test finds them. */
export const enum Trap {
  /** The machine must pause. Each native caller saves what it still had to do, and returns this too. */
  Suspended = -1,
  /** The operation did nothing, and is to be tried again after a pause. */
  Retry = -2,
  /** A pointer branches too often to be followed in one step. */
  TooIntricate = -3,
  /** An exception whose message and level the machine holds. */
  Raised = -4,

  // The rest are new exceptions, whose messages are built only if somebody looks at them.
  InvalidDeconstruction = -5,
  InvalidRecursion = -6,
  InvalidComparison = -7,
  InvalidMembership = -8,
  InvalidDistribution = -9,
  InvalidConcatenation = -10,
  InvalidTranspose = -11,
  CounterOverflow = -12,
  MemoryOverflow = -13,
  UnsupportedHook = -14,
  Unrecognized0 = -15,
  Unrecognized1 = -16,
  Unrecognized2 = -17,
  Irreducible = -18,
}

/** An address if it is zero or more, and otherwise a `Trap`. */
export type AddressOrTrap = number

export const messages: ReadonlyMap<Trap, string> = new Map([
  [Trap.InvalidDeconstruction, "invalid deconstruction"],
  [Trap.InvalidRecursion, "invalid recursion"],
  [Trap.InvalidComparison, "invalid comparison"],
  [Trap.InvalidMembership, "invalid membership"],
  [Trap.InvalidDistribution, "invalid distribution"],
  [Trap.InvalidConcatenation, "invalid concatenation"],
  [Trap.InvalidTranspose, "invalid transpose"],
  [Trap.CounterOverflow, "counter overflow"],
  [Trap.MemoryOverflow, "memory overflow"],
  [Trap.UnsupportedHook, "unsupported hook"],
  [Trap.Unrecognized0, "unrecognized combinator (code 0)"],
  [Trap.Unrecognized1, "unrecognized combinator (code 1)"],
  [Trap.Unrecognized2, "unrecognized combinator (code 2)"],
  [Trap.Irreducible, "irreducible combinator (code 5)"],
])
