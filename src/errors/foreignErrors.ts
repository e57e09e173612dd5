/** Describes an application's own errors to the user. They can be any value, and need not have a message. */
import * as Inspectable from "effect/Inspectable"
import * as Predicate from "effect/Predicate"

/** The message that the error's author gave it, if any. */
const messageOf = (failure: object): string | undefined => {
  const message = Predicate.hasProperty(failure, "message") ? failure.message : undefined
  // A `Schema.TaggedError` with no message makes one up from its fields in braces. That lacks the tag, so it is not used.
  return Predicate.isString(message) && message !== "" && !/^\{.*\}$/s.test(message) ? message : undefined
}

const show = (value: unknown): string =>
  Predicate.isString(value)
    ? JSON.stringify(value)
    : value instanceof Error
      ? (messageOf(value) ?? value.name)
      : Inspectable.toStringUnknown(value, 0)

const tagAndFields = (failure: object): string => {
  const name = Predicate.hasProperty(failure, "_tag")
    ? String(failure._tag)
    : failure instanceof Error
      ? failure.name
      : "error"
  const cause = Predicate.hasProperty(failure, "cause") ? { cause: failure.cause } : {}
  const fields = Object.entries({ ...failure, ...cause })
    .filter(([key]) => key !== "_tag")
    .map(([key, value]) => `${key}: ${show(value)}`)
  return fields.length === 0 ? name : `${name} { ${fields.join(", ")} }`
}

/** The error's message, or if it has none, its tag and its fields. */
export const describe = (failure: unknown): string =>
  Predicate.isObject(failure) ? (messageOf(failure) ?? tagAndFields(failure)) : String(failure)
