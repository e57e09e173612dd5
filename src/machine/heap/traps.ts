/**
 * What an operation gives in place of an address (the index of a tree in the heap) when it has no result: a reason to
 * pause, or an exception. Traps are returned and not thrown, because virtual code fails often and a JavaScript
 * exception is slow. All are negative, so one test tells a trap from an address.
 */
export const enum Trap {
  /**
   * The machine must pause, to collect garbage, to wait for something, or to let other fibers run. Each JavaScript
   * function that gets this saves what it still had to do on the machine's stack (`stack.ts`), and returns it too.
   */
  Suspended = -1,
  /** The operation would have taken too long or lacked room, and did nothing. The caller must do it in another way. */
  Retry = -2,
  /**
   * A pointer (a tree that describes paths into another tree) is too long or too branched for `project` in
   * `primitives.ts` to follow at one go.
   */
  TooIntricate = -3,
  /** An exception whose message and level have been stored in the running `Call` (`interpreter/call.ts`). */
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
  // The program is no known combinator. The C avram has four messages for that, according to the program's shape.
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
