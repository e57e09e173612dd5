/** Words for an application's own errors, which need not have a message. */
import * as Inspectable from "effect/Inspectable"
import * as Predicate from "effect/Predicate"

const ownWords = (failure: object): string | undefined => {
  const message = Predicate.hasProperty(failure, "message") ? failure.message : undefined
  // What `Schema.TaggedError` makes up is the fields in braces, without the tag.
  return Predicate.isString(message) && message !== "" && !/^\{.*\}$/s.test(message) ? message : undefined
}

const show = (value: unknown): string =>
  Predicate.isString(value)
    ? JSON.stringify(value)
    : value instanceof Error
      ? (ownWords(value) ?? value.name)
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
  Predicate.isObject(failure) ? (ownWords(failure) ?? tagAndFields(failure)) : String(failure)
