/**
 * Explains why a value that was passed as a tree is not one. An application can end up with two copies of this package,
 * through two versions of it or a bundle that has its own. Each copy has its own class of pairs, whose private field the
 * other cannot read.
 */
import * as Predicate from "effect/Predicate"

/** What is wrong with a tree from another copy, and what to do about it. */
export const FROM_ANOTHER_COPY: string =
  "This tree was made by another copy of avram-effect, and each copy can use only its own trees. " +
  "Install and bundle one copy (`npm ls avram-effect` lists them), or pass the tree as a string with Codec.TreeFromString."

/** Whether a value that is not a pair of this copy is a pair of another. Pairs of every release name themselves in JSON. */
export const isFromAnotherCopy = (value: unknown): boolean => {
  if (!Predicate.hasProperty(value, "tail") || !Predicate.hasProperty(value, "toJSON")) return false
  const json: unknown = typeof value.toJSON === "function" ? value.toJSON() : undefined
  return Predicate.hasProperty(json, "_id") && json._id === "Tree"
}

/** The error to throw for a value that was passed as a tree and is not one. */
export const notATreeError = (value: unknown): TypeError =>
  new TypeError(
    isFromAnotherCopy(value)
      ? FROM_ANOTHER_COPY
      : `Expected a tree, which is null or a pair made by Tree.join, but got a value of type ${typeof value}.`,
  )
