/**
 * What lies behind each schema of `Codec`.
 *
 * Effect's parser goes through an array in one step, allocates several objects for each item, and knows nothing of
 * `Limits`. A tree can share its subtrees, so a small one can decode to more values than memory holds. Each built-in codec
 * therefore has a converter: a pair of generators that take turns and count what they allocate against one budget. The
 * converter of a list or a tuple calls those of its parts directly, and goes through Effect's parser only for a part that
 * the user has defined.
 */
import type * as ParseResult from "effect/ParseResult"
import type { ParseOptions } from "effect/SchemaAST"
import type { Task } from "../../scheduler/tasks.js"
import type { Cursor } from "../../tree/cursor.js"
import { Pacer } from "../../tree/work.js"
import { type Builder, type Built, builderFor, objectBuilder } from "../builder.js"

/** What a converter returns in place of a result, if its input does not fit. */
export class Refusal {
  constructor(readonly issue: ParseResult.ParseIssue) {}
}

/** Counts the time and memory of one whole decoding or encoding, however many codecs are nested in it. */
export class Budget extends Pacer {
  /** How many calls of Effect's parser are on the JavaScript stack. */
  depth = 0
  private bytes = 0

  /** `limit` is undefined until a fiber runs the conversion, which happens no later than its first yield. */
  constructor(public limit: number | undefined) {
    super()
  }

  get isExceeded(): boolean {
    return this.limit !== undefined && this.bytes > this.limit
  }

  /** Counts memory, and returns whether the total is still within the limit. */
  spend(bytes: number): boolean {
    this.bytes += bytes
    return !this.isExceeded
  }
}

/** What every converter in one conversion is given. */
export interface Context {
  readonly budget: Budget
  readonly options: ParseOptions
}

/** Converts between trees and values of one type. */
export interface Converter<A> {
  /** Whether the trees that it writes can contain ready-made ones, which only `objectBuilder` can join. */
  readonly needsObjects: boolean
  /** Decodes the tree at a cursor, and may move the cursor. */
  read(at: Cursor, context: Context): Task<A | Refusal>
  /** Checks that a value has the type, and encodes it. */
  write(value: unknown, builder: Builder, context: Context): Task<Built | Refusal>
}

/** The cause that is given for a conversion that exceeds its budget. */
export const OVER_LIMIT = "memory overflow; over the memory limit"

/** The builder for a part of a tree. A large part of a tree of objects gets a packed array of its own. */
export const builderForPart = (whole: Builder, pairs: number): Builder =>
  whole === objectBuilder ? builderFor(pairs) : whole

/** Makes what the builder of a part has built fit for the builder of the whole. */
export const finishPart = (whole: Builder, part: Builder, built: Built): Built =>
  part === whole ? built : part.finish(built)
