/** What an evaluation gives in place of an address. All are negative, so one test finds them. */
export const enum Signal {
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

export const messages: ReadonlyMap<Signal, string> = new Map([
  [Signal.InvalidDeconstruction, "invalid deconstruction"],
  [Signal.InvalidRecursion, "invalid recursion"],
  [Signal.InvalidComparison, "invalid comparison"],
  [Signal.InvalidMembership, "invalid membership"],
  [Signal.InvalidDistribution, "invalid distribution"],
  [Signal.InvalidConcatenation, "invalid concatenation"],
  [Signal.InvalidTranspose, "invalid transpose"],
  [Signal.CounterOverflow, "counter overflow"],
  [Signal.MemoryOverflow, "memory overflow"],
  [Signal.UnsupportedHook, "unsupported hook"],
  [Signal.Unrecognized0, "unrecognized combinator (code 0)"],
  [Signal.Unrecognized1, "unrecognized combinator (code 1)"],
  [Signal.Unrecognized2, "unrecognized combinator (code 2)"],
  [Signal.Irreducible, "irreducible combinator (code 5)"],
])
