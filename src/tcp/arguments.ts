import * as Effect from "effect/Effect"
import { InvalidArgument } from "./errors.js"

/** Objects are named by their class, as they may be huge or circular. */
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

export const isInRange = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most

export const checkRange = (
  name: string,
  value: number,
  least: number,
  most: number,
): Effect.Effect<void, InvalidArgument> =>
  isInRange(value, least, most) ? Effect.void : invalid(name, `an integer from ${least} to ${most}`, value)
