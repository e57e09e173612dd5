import * as Effect from "effect/Effect"
import { InvalidArgument } from "./errors.js"

const show = (value: unknown): string =>
  typeof value === "number" || typeof value === "bigint" ? String(value) : JSON.stringify(value)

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
