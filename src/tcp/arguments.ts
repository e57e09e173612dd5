/** Checks of arguments. The types forbid most bad ones, but a caller in JavaScript still gets a typed error. */
import * as Effect from "effect/Effect"
import { InvalidArgument } from "./errors.js"

/** A value for a message. An object is named by its class, as it may be huge or circular. */
const show = (value: unknown): string => {
  if (typeof value === "string") return JSON.stringify(value)
  return typeof value === "object" && value !== null ? Object.prototype.toString.call(value) : String(value)
}

/** Fails with a message that says what was wanted and what was given. */
export const invalid = (
  name: string,
  wanted: string,
  value: unknown,
): Effect.Effect<never, InvalidArgument> =>
  Effect.fail(new InvalidArgument({ message: `${name} must be ${wanted}, not ${show(value)}` }))

/** Whether a value is an integer from `least` to `most`. */
export const isInRange = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most

/** Fails unless the named argument is an integer from `least` to `most`. */
export const checkRange = (
  name: string,
  value: number,
  least: number,
  most: number,
): Effect.Effect<void, InvalidArgument> =>
  isInRange(value, least, most) ? Effect.void : invalid(name, `an integer from ${least} to ${most}`, value)
