/** Errors in converting between lists and vectors or matrices. */
import * as Data from "effect/Data"

/** A list is no vector of the given item size, or an array is not of the size given for it. */
export class BadVectorSpecification extends Data.TaggedError("BadVectorSpecification")<{
  /** The cause, in words. */
  readonly detail: string
  /** The position, from 0, of the item at fault, if one is. */
  readonly item?: number
}> {
  override get message(): string {
    return "bad vector specification"
  }
}

/** A list is no matrix of the given form, or an array is not of the dimensions given for it. */
export class BadMatrixSpecification extends Data.TaggedError("BadMatrixSpecification")<{
  /** The cause, in words. */
  readonly detail: string
  /** The position, from 0, of the row at fault, if one is. */
  readonly row?: number
}> {
  override get message(): string {
    return "bad matrix specification"
  }
}
