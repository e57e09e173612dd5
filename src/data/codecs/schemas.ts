/** Makes a Schema of a converter, and a converter of any Schema. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { identity } from "effect/Function"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { type AST, type ParseOptions, SurrogateAnnotationId } from "effect/SchemaAST"
import { startSliced } from "../../scheduler/slicing.js"
import { type Task, waitFor } from "../../scheduler/tasks.js"
import { Cursor } from "../../tree/cursor.js"
import type { Tree } from "../../tree/pair.js"
import { objectBuilder } from "../builder.js"
import { limitsOf } from "../conversion.js"
import { Budget, type Context, type Converter, OVER_LIMIT, Refusal } from "./converter.js"
import { anyTree, treeConverter } from "./tree.js"

/** The converters of the built-in codecs. A codec that is refined or annotated has a new AST, and so is not among them. */
const builtIn = new WeakMap<AST, Converter<unknown>>([[anyTree.ast, treeConverter]])

/** Parse options are handed down through any schema, so they carry the budget to built-in codecs inside a user's own. */
const BUDGET = Symbol("avram-effect/Codec/budget")

interface Options extends ParseOptions {
  readonly [BUDGET]?: Budget
}

const withBudget = (options: Options, budget: Budget): Options =>
  options[BUDGET] === budget ? options : { ...options, [BUDGET]: budget }

type Parser<A> = (input: unknown, options: Options) => Effect.Effect<A, ParseResult.ParseIssue>

/** Encodes a value as a whole tree. */
export function* writeTree<A>(
  converter: Converter<A>,
  value: unknown,
  context: Context,
): Task<Tree | Refusal> {
  const built = yield* converter.write(value, objectBuilder, context)
  return built instanceof Refusal ? built : objectBuilder.finish(built)
}

function* resume<A>(task: Task<A>, yielded: Effect.Effect<void> | undefined): Task<A> {
  yield yielded
  return yield* task
}

const asEither = <A>(result: A | Refusal): Either.Either<A, ParseResult.ParseIssue> =>
  result instanceof Refusal ? Either.left(result.issue) : Either.right(result)

/**
 * Runs a conversion for Effect's parser. If it ends before its first yield, the result is an `Either`, which the parser
 * handles without a fiber. Otherwise the result is an effect that does the rest, under the limits of whoever runs it.
 */
const parse = <A>(
  start: (context: Context) => Task<A | Refusal>,
  options: Options,
  ast: AST,
  input: unknown,
): Effect.Effect<A, ParseResult.ParseIssue> => {
  const budget = options[BUDGET] ?? new Budget(undefined)
  const task = start({ budget, options })
  const step = task.next()
  if (step.done) return asEither(step.value)
  let isResumed = false
  return Effect.withFiberRuntime((fiber) => {
    // An effect can be run more than once, and a generator cannot.
    if (isResumed) return parse(start, options, ast, input)
    isResumed = true
    budget.limit ??= limitsOf(fiber).memory
    return Effect.matchEffect(startSliced(fiber, resume(task, step.value)), {
      onSuccess: asEither,
      onFailure: () => Either.left(new ParseResult.Type(ast, input, OVER_LIMIT)),
    })
  })
}

/** The codec that a converter implements. `type` describes the values, and `make` is given the new codec's AST. */
export const schemaOf = <A>(
  type: Schema.Schema<A>,
  annotations: Schema.Annotations.Schema<A>,
  make: (ast: AST) => Converter<A>,
): Schema.Schema<A, Tree> => {
  const codec: Schema.Schema<A, Tree> = Schema.transformOrFail(anyTree, type, {
    decode: (tree, options, ast) =>
      parse((context) => converter.read(Cursor.at(tree), context), options, ast, tree),
    encode: (value, options, ast) =>
      parse((context) => writeTree(converter, value, context), options, ast, value),
  }).annotations(annotations)
  const converter = make(codec.ast)
  builtIn.set(codec.ast, converter)
  return codec
}

/**
 * The values of `type`, for a codec whose converter has checked them. The parser checks the result of every
 * transformation, which for a long list would be one more pass over it, with no pause. This schema skips that check while
 * it is part of the codec. `Schema.typeSchema`, `Schema.is` and the like remove all transformations from a schema, and
 * that is how it knows when it stands alone, and must check after all.
 */
export const checkedByConverter = <A>(type: Schema.Schema<A>, title: string): Schema.Schema<A> => {
  const marker = Schema.transform(type, type, { decode: identity, encode: identity })
  const check = (parameter: Schema.Schema<A>): Parser<A> =>
    parameter.ast === marker.ast
      ? (value) => ParseResult.succeed(value as A)
      : ParseResult.decodeUnknown(parameter)
  return Schema.declare(
    [marker],
    { decode: check, encode: check },
    {
      title,
      arbitrary: identity,
      pretty: identity,
      equivalence: identity,
      [SurrogateAnnotationId]: type.ast,
    },
  )
}

/** A call of Effect's parser counts as this many pairs visited. */
const PARSER_EFFORT = 64
/** A recursive schema yields at this depth. The conversions around it then return effects, which empties the stack. */
const DEEPEST = 64
/** The bytes that a value from a user's schema is assumed to take, apart from the built-in codecs within it. */
const VALUE_BYTES = 64
/** The bytes that a conversion takes while it waits for another inside it. A recursive schema has one for each level. */
const WAITING_BYTES = 4096

/** Calls one of Effect's parsers from a converter. */
function* callParser<A>(
  parser: Parser<A>,
  ast: AST,
  input: unknown,
  { budget, options }: Context,
): Task<A | Refusal> {
  if (budget.isDueAfter(PARSER_EFFORT) || budget.depth >= DEEPEST) yield
  if (!budget.spend(VALUE_BYTES)) return new Refusal(new ParseResult.Type(ast, input, OVER_LIMIT))
  budget.depth++
  const parsing = parser(input, withBudget(options, budget))
  budget.depth--
  let result = ParseResult.eitherOrUndefined(parsing)
  if (result === undefined) {
    budget.spend(WAITING_BYTES)
    result = yield* waitFor(Effect.either(parsing))
    // A budget that has been exceeded must stay so, or a union would go on to try its other members.
    if (!budget.isExceeded) budget.spend(-WAITING_BYTES)
  }
  return Either.isRight(result) ? result.right : new Refusal(result.left)
}

/** The converter of any codec. The services that the codec needs must be in the fiber that runs the converter. */
export const converterOf = <A, R>(codec: Schema.Schema<A, Tree, R>): Converter<A> => {
  const { ast } = codec
  const known = builtIn.get(ast)
  if (known !== undefined) return known as Converter<A>
  const schema = Schema.make<A, Tree>(ast)
  // The parsers are made on first use, because a recursive schema is not yet complete when its parts are built.
  let decode: Parser<A> | undefined
  let encode: Parser<Tree> | undefined
  return {
    needsObjects: true,
    read: (at, context) =>
      callParser((decode ??= ParseResult.decodeUnknown(schema)), ast, at.tree(), context),
    write: (value, _, context) =>
      callParser((encode ??= ParseResult.encodeUnknown(schema)), ast, value, context),
  }
}
