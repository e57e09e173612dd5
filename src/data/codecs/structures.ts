/** The codecs that are made of other codecs: lists, options, tuples and structs. */
import { isNonEmptyArray } from "effect/Array"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Predicate from "effect/Predicate"
import * as Schema from "effect/Schema"
import type { AST } from "effect/SchemaAST"
import type { Task } from "../../scheduler/tasks.js"
import type { Cursor } from "../../tree/cursor.js"
import type { Tree } from "../../tree/pair.js"
import { LONGEST_ARRAY } from "../arrays.js"
import { type Builder, type Built, objectBuilder, PackedBuilder } from "../builder.js"
import { type Context, type Converter, finishPart, OVER_LIMIT, Refusal } from "./converter.js"
import { checkedByConverter, converterOf, schemaOf } from "./schemas.js"

/** A codec of any type. */
type AnyCodec = Schema.Schema<unknown, Tree, unknown>

/** The bytes that an array or an object takes when it is empty, and for each value in it, a boxed number included. */
const CONTAINER_BYTES = 64
const SLOT_BYTES = 32
/** The bytes that one issue takes, when all are collected. */
const ISSUE_BYTES = 512
/** Starting on an item counts as this many pairs visited. */
const ITEM_EFFORT = 8

/** An array that grows by `push` starts with room for 17 values, far more than a short one has been counted for. */
const trimmed = <A>(values: Array<A>): Array<A> => (values.length < 17 ? values.slice() : values)

const refuse = (ast: AST, actual: unknown, message?: string): Refusal =>
  new Refusal(new ParseResult.Type(ast, actual, message))

/** Collects the issues of a structure's parts. */
class Issues {
  private readonly issues: Array<ParseResult.ParseIssue> = []

  constructor(
    private readonly ast: AST,
    private readonly actual: unknown,
  ) {}

  /** Notes the issue of a part, and returns whether to go on to the others, as the option `errors: "all"` asks. */
  add(key: PropertyKey, { issue }: Refusal, { budget, options }: Context): boolean {
    this.issues.push(new ParseResult.Pointer(key, this.actual, issue))
    return options.errors === "all" && budget.spend(ISSUE_BYTES)
  }

  refusal(): Refusal {
    const { ast, actual, issues } = this
    return isNonEmptyArray(issues)
      ? new Refusal(new ParseResult.Composite(ast, actual, issues))
      : refuse(ast, actual)
  }
}

/** A list of at least this many items is built in a packed array, which starts with room for this many pairs an item. */
const PACKED_LENGTH = 32
const PAIRS_PER_ITEM = 9
const MOST_PAIRS_AT_FIRST = 1 << 20

class ListConverter<A> implements Converter<ReadonlyArray<A>> {
  readonly needsObjects: boolean

  constructor(
    private readonly ast: AST,
    private readonly item: Converter<A>,
  ) {
    this.needsObjects = item.needsObjects
  }

  *read(at: Cursor, context: Context): Task<ReadonlyArray<A> | Refusal> {
    const { ast, item } = this
    const { budget } = context
    const values: Array<A> = []
    let issues: Issues | undefined
    budget.spend(CONTAINER_BYTES)
    for (let rest = at.copy(), index = 0; !rest.isNil; rest.advance(), index++) {
      if (budget.isDueAfter(ITEM_EFFORT)) yield
      if (!budget.spend(SLOT_BYTES) || index === LONGEST_ARRAY) return refuse(ast, at.tree(), OVER_LIMIT)
      const value = yield* item.read(rest.head(), context)
      if (!(value instanceof Refusal)) values.push(value)
      else if (!(issues ??= new Issues(ast, at.tree())).add(index, value, context)) break
    }
    return issues?.refusal() ?? trimmed(values)
  }

  *write(values: unknown, whole: Builder, context: Context): Task<Built | Refusal> {
    const { ast, item } = this
    const { budget } = context
    if (!Array.isArray(values)) return refuse(Schema.Array(Schema.Unknown).ast, values)
    const builder =
      whole === objectBuilder && !item.needsObjects && values.length >= PACKED_LENGTH
        ? new PackedBuilder(Math.min(values.length * PAIRS_PER_ITEM, MOST_PAIRS_AT_FIRST))
        : whole
    // A list is built from its end, but its items are converted from the start, so that the first issue is found first.
    const items: Array<Built> = []
    let issues: Issues | undefined
    for (let index = 0; index < values.length; index++) {
      if (budget.isDueAfter(ITEM_EFFORT)) yield
      if (!budget.spend(builder.bytesPerPair)) return refuse(ast, values, OVER_LIMIT)
      const built = yield* item.write(values[index], builder, context)
      if (!(built instanceof Refusal)) items.push(built)
      else if (!(issues ??= new Issues(ast, values)).add(index, built, context)) break
    }
    if (issues !== undefined) return issues.refusal()
    let list = builder.small(0)
    for (let index = items.length - 1; index >= 0; index--) {
      list = builder.join(items[index]!, list)
      if (budget.isDueAfter(1)) yield
    }
    return finishPart(whole, builder, list)
  }
}

/** The codec of lists of one kind of item. */
export const listOf = <A, R>(item: Schema.Schema<A, Tree, R>): Schema.Schema<ReadonlyArray<A>, Tree> =>
  schemaOf(
    checkedByConverter(Schema.Array(Schema.typeSchema(item)), "List"),
    {},
    (ast) => new ListConverter(ast, converterOf(item)),
  )

class OptionConverter<A> implements Converter<Option.Option<A>> {
  readonly needsObjects: boolean

  constructor(
    private readonly ast: AST,
    private readonly item: Converter<A>,
  ) {
    this.needsObjects = item.needsObjects
  }

  *read(at: Cursor, context: Context): Task<Option.Option<A> | Refusal> {
    if (at.isNil) return Option.none()
    if (at.copy().skip(2) > 1)
      return refuse(this.ast, at.tree(), "Expected a list of no item or one, but it has more")
    if (!context.budget.spend(CONTAINER_BYTES + SLOT_BYTES)) return refuse(this.ast, at.tree(), OVER_LIMIT)
    const value = yield* this.item.read(at.head(), context)
    return value instanceof Refusal ? value : Option.some(value)
  }

  *write(option: unknown, builder: Builder, context: Context): Task<Built | Refusal> {
    if (!Option.isOption(option)) return refuse(Schema.OptionFromSelf(Schema.Unknown).ast, option)
    if (Option.isNone(option)) return builder.small(0)
    if (!context.budget.spend(builder.bytesPerPair)) return refuse(this.ast, option, OVER_LIMIT)
    const built = yield* this.item.write(option.value, builder, context)
    return built instanceof Refusal ? built : builder.join(built, builder.small(0))
  }
}

/** The codec of a list of no item or one. */
export const optionOf = <A, R>(item: Schema.Schema<A, Tree, R>): Schema.Schema<Option.Option<A>, Tree> =>
  schemaOf(
    checkedByConverter(Schema.OptionFromSelf(Schema.typeSchema(item)), "Option"),
    {},
    (ast) => new OptionConverter(ast, converterOf(item)),
  )

/** How the fields of a tuple or a struct are held in JavaScript. */
interface Container {
  /** The fields' indices or names, in order. */
  readonly keys: ReadonlyArray<string | number>
  readonly make: (values: Array<unknown>) => unknown
  /** Whether a value has the right shape, whatever its fields hold. */
  readonly fits: (value: unknown, context: Context) => value is Record<string | number, unknown>
}

/** Converts pairs nested to the right: `(a, (b, c))`. One field is its own tree, and no fields are nil. */
class FieldsConverter implements Converter<unknown> {
  readonly needsObjects: boolean

  constructor(
    private readonly ast: AST,
    private readonly type: Schema.Schema<unknown>,
    private readonly container: Container,
    private readonly fields: ReadonlyArray<Converter<unknown>>,
  ) {
    this.needsObjects = fields.some((field) => field.needsObjects)
  }

  *read(at: Cursor, context: Context): Task<unknown> {
    const { ast, container, fields } = this
    const { budget } = context
    if (budget.isDueAfter(ITEM_EFFORT * fields.length)) yield
    if (!budget.spend(CONTAINER_BYTES + SLOT_BYTES * fields.length)) return refuse(ast, at.tree(), OVER_LIMIT)
    if (fields.length === 0 && !at.isNil) return refuse(ast, at.tree(), "Expected nil, but it is a pair")
    const values: Array<unknown> = []
    let issues: Issues | undefined
    const rest = at.copy()
    for (let index = 0; index < fields.length; index++) {
      const isLast = index === fields.length - 1
      if (!isLast && rest.isNil) {
        const place = index === 0 ? "" : ` after field ${container.keys[index - 1]}`
        return refuse(ast, at.tree(), `Expected a pair${place}, but it is nil`)
      }
      const value = yield* fields[index]!.read(isLast ? rest : rest.head(), context)
      if (!(value instanceof Refusal)) values.push(value)
      else if (!(issues ??= new Issues(ast, at.tree())).add(container.keys[index]!, value, context)) break
      if (!isLast) rest.advance()
    }
    return issues?.refusal() ?? container.make(values)
  }

  *write(value: unknown, builder: Builder, context: Context): Task<Built | Refusal> {
    const { ast, container, fields } = this
    const { budget } = context
    if (budget.isDueAfter(ITEM_EFFORT * fields.length)) yield
    if (!container.fits(value, context)) return this.misfit(value, context)
    if (!budget.spend(builder.bytesPerPair * fields.length)) return refuse(ast, value, OVER_LIMIT)
    const parts: Array<Built> = []
    let issues: Issues | undefined
    for (let index = 0; index < fields.length; index++) {
      const key = container.keys[index]!
      const built = yield* fields[index]!.write(value[key], builder, context)
      if (!(built instanceof Refusal)) parts.push(built)
      else if (!(issues ??= new Issues(ast, value)).add(key, built, context)) break
    }
    if (issues !== undefined) return issues.refusal()
    return parts.length === 0 ? builder.small(0) : parts.reduceRight((tail, head) => builder.join(head, tail))
  }

  /** Effect's parser says which fields are missing or in excess. */
  private misfit(value: unknown, { options }: Context): Refusal {
    const checked = ParseResult.validateEither(this.type)(value, options)
    return checked._tag === "Left" ? new Refusal(checked.left) : refuse(this.ast, value)
  }
}

const fieldsOf = <A>(
  type: Schema.Schema<A>,
  title: string,
  container: Container,
  codecs: ReadonlyArray<AnyCodec>,
): Schema.Schema<A, Tree> =>
  schemaOf(
    checkedByConverter(type, title),
    {},
    (ast) =>
      new FieldsConverter(ast, Schema.make(type.ast), container, codecs.map(converterOf)) as Converter<A>,
  )

/** The codec of arrays with one field for each codec. The caller names their type. */
export const tupleOf = <A>(codecs: ReadonlyArray<Schema.Schema.Any>, title: string): Schema.Schema<A, Tree> =>
  fieldsOf(
    Schema.make<A>(Schema.typeSchema(Schema.Tuple(...codecs)).ast),
    title,
    {
      keys: codecs.map((_, index) => index),
      make: trimmed,
      fits: (value): value is Record<number, unknown> =>
        Array.isArray(value) && value.length === codecs.length,
    },
    codecs,
  )

/** The codec of objects with one field for each codec. The caller names their type. */
export const structOf = <A>(codecs: Readonly<Record<string, Schema.Schema.Any>>): Schema.Schema<A, Tree> => {
  const keys = Object.keys(codecs)
  return fieldsOf(
    Schema.make<A>(Schema.typeSchema(Schema.Struct(codecs)).ast),
    "Struct",
    {
      keys,
      make: (values) => Object.fromEntries(keys.map((key, index) => [key, values[index]])),
      fits: (value, { options }): value is Record<string, unknown> =>
        Predicate.isObject(value) &&
        keys.every((key) => key in value) &&
        (options.onExcessProperty !== "error" || Object.keys(value).length <= keys.length),
    },
    Object.values(codecs),
  )
}
