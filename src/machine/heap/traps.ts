/**
 * What an operation gives in place of an address when it has no result: a reason to pause, or an exception. Traps are
 * returned and not thrown, because virtual code fails often and a JavaScript exception is slow. All are negative, so
 * one test tells a trap from an address.
 */
export const enum Trap {
  /** The machine must pause. Each native caller saves what it still had to do, and returns this too. */
  Suspended = -1,
  /** The operation would have taken too long or lacked room, and did nothing. The caller must do it in another way. */
  Retry = -2,
  /** A pointer is too long, or branches too often, to be followed in one step. */
  TooIntricate = -3,
  /** An exception whose message and level are in the application's `Call`. */
  Raised = -4,

  // Each of the rest is an exception that has just arisen. Its message is built only once a handler or the host needs
  // it.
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

/** The text of each exception, in the words of the C avram. */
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
