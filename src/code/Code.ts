/**
 * Programs as values: a constructor for each combinator of the virtual machine, a printer and a parser.
 * A combinator is one of the machine's built-in functions, or a way to make a function out of others.
 * docs/combinators.md describes each of them, and their notation as text.
 *
 * A program is any tree but nil. The constructors ask for a `Code` or a `Pointer` wherever nil would
 * spell a different combinator, so what they build is always the combinator that they name.
 */
import * as Effect from "effect/Effect"
import type { InvalidProgramText, MemoryOverflow } from "../errors/Errors.js"
import { listOfBytes, standardTable } from "../data/characters.js"
import { join, natural, type Pair, type Tree, unit } from "../tree/Tree.js"
import { toBytes } from "../bytes/bytes.js"
import * as disassembly from "./disassembly.js"
import { forms, Op } from "./forms.js"
import { layOut } from "./layout.js"
import { parseText } from "./parser.js"
import { partsAsWritten } from "./parts.js"

/** A program: any tree but nil. */
export type Code = Pair

/**
 * Selects parts of a tree. `(nil, nil)` selects the whole, `(u, nil)` follows `u` into the head,
 * `(nil, v)` follows `v` into the tail, and `(u, v)` pairs what `u` and `v` select.
 */
export type Pointer = Pair

/** A name, as a string or already as a list of characters. The empty string names nothing that exists. */
export type Name = string | Pair

const pairOfName = (name: Name): Pair =>
  typeof name === "string" ? (listOfBytes(toBytes(name), standardTable()) ?? unit) : name

const spell = (op: Op, ...operands: ReadonlyArray<Tree>): Code => forms[op]!.spell(operands, null, join)!

/**
 * The pointer that takes these steps from the root. `Tree.join` pairs two pointers.
 *
 * @example
 * ```ts
 * import { Code } from "avram-effect"
 *
 * const secondItem = Code.field(Code.pointer("tail", "head"))
 * ```
 */
export const pointer = (...steps: ReadonlyArray<"head" | "tail">): Pointer =>
  steps.reduceRight<Pointer>((rest, step) => (step === "head" ? join(rest, null) : join(null, rest)), unit)

/** Gives the parts of its argument that `path` selects. */
export const field = (path: Pointer): Code => spell(Op.Field, path)

/** Gives its argument. */
export const identity: Code = field(unit)

/** Gives the head of its argument. */
export const left: Code = field(pointer("head"))

/** Gives the tail of its argument. */
export const right: Code = field(pointer("tail"))

/** Gives `value`, whatever its argument. */
export const constant = (value: Tree): Code => spell(Op.Constant, value)

/** `x` gives `f(g(x))`. */
export const compose = (f: Code, g: Code): Code => spell(Op.Compose, f, g)

/** `x` gives `(f(x), g(x))`. */
export const couple = (f: Code, g: Code): Code => spell(Op.Couple, f, g)

/** `x` gives `onFalse(x)` if `predicate(x)` is nil, and otherwise `onTrue(x)`. */
export const conditional = (predicate: Code, onTrue: Code, onFalse: Code): Code =>
  spell(Op.Conditional, predicate, onTrue, onFalse)

/** Acts as `f`, but `handler` rewrites the message of any exception. The result is still an exception. */
export const guard = (f: Code, handler: Code): Code => spell(Op.Guard, f, handler)

/** `x` gives `f((f, x))`, so that `f` can call itself with {@link recur}. */
export const refer = (f: Code): Code => spell(Op.Refer, f)

/** Where `path` selects `(f, y)` from the argument, gives `f((f, y))`. */
export const recur = (path: Pointer): Code => spell(Op.Recur, path)

/** `x` gives a copy of `x` with `f(x)` stored at `path`. */
export const assign = (path: Pointer, f: Code): Code => spell(Op.Assign, path, f)

/** `(x, y)` gives `(nil, nil)` if the two are equal, and otherwise nil. */
export const compare: Code = spell(Op.Compare)

/** `(x, list)` gives the list of `(x, item)` for each item. */
export const distribute: Code = spell(Op.Distribute)

/** `(x, y)` gives the list `x` followed by the list `y`. */
export const cat: Code = spell(Op.Cat)

/** Reverses a list. */
export const reverse: Code = spell(Op.Reverse)

/** `(x, list)` gives `(nil, nil)` if `x` is an item of the list, and otherwise nil. */
export const member: Code = spell(Op.Member)

/** Turns a list of rows into the list of their columns. */
export const transpose: Code = spell(Op.Transpose)

/** Gives the number of pairs that its argument spells, as a natural number. */
export const weight: Code = spell(Op.Weight)

/** Gives the machine's version, as a list of one string. */
export const version: Code = spell(Op.Version)

/** Applies `f` again and again, for as long as `predicate` holds of the result so far. */
export const iterate = (predicate: Code, f: Code): Code => spell(Op.Iterate, predicate, f)

/** Keeps the items of a list for which `predicate` holds. */
export const filter = (predicate: Code): Code => spell(Op.Filter, predicate)

/**
 * Runs the state machine `f` over a list and concatenates its outputs. `f` takes nil, then
 * `(state, item)` for each item, then `(state, nil)`. It gives `(state, output)`, or nil to stop.
 */
export const transfer = (f: Code): Code => spell(Op.Transfer, f)

/** Applies `f` to each item of a list. */
export const map = (f: Code): Code => spell(Op.Map, f)

/** Combines neighbouring items of a list with `f` until one is left. The empty list gives `empty`. */
export const reduce = (f: Code, empty: Tree): Code => spell(Op.Reduce, f, empty)

/** Sorts a list, where `predicate` holds of `(x, y)` if `x` may come before `y`. */
export const sort = (predicate: Code): Code => spell(Op.Sort, predicate)

/** `(x, y)` gives `(f(x), f(y))`. */
export const fan = (f: Code): Code => spell(Op.Fan, f)

/** Where `path` selects `(f, list)` from the argument, gives the list of `f((f, item))` for each item. */
export const mapcur = (path: Pointer): Code => spell(Op.Mapcur, path)

/** Calls a function of an external library, as in `library("math", "sqrt")`. */
export const library = (libraryName: Name, functionName: Name): Code =>
  spell(Op.Library, pairOfName(libraryName), pairOfName(functionName))

/** Gives the list of the available `(library, function)` that match, where `"*"` matches any name. */
export const have = (libraryName: Name, functionName: Name): Code =>
  spell(Op.Have, pairOfName(libraryName), pairOfName(functionName))

/** Lets the state machine `f` talk to other programs, and gives the transcript. See `Interaction`. */
export const interact = (f: Code): Code => spell(Op.Interact, f)

/** Acts as `f`, and gathers statistics on it under `name`. */
export const profile = (f: Code, name: Name): Code =>
  spell(Op.Profile, f, name === "" ? null : pairOfName(name))

/** Acts as `f`, and carries `annotation` along. */
export const note = (f: Code, annotation: Tree): Code => spell(Op.Note, f, annotation)

/**
 * Acts as `f`, and marks the next `map`, `reduce`, `sort` or `couple` that it reaches as worth spreading over
 * workers, at most `granularity` items to a block. With 0 there is no such bound. See `Parallel`.
 */
export const par = (f: Code, granularity: number = 0): Code =>
  note(f, join(pairOfName("par"), natural(granularity)))

/** The top of a program: its combinator, as {@link show} names it, and the operands from left to right. */
export interface Parts {
  readonly name: string
  readonly operands: ReadonlyArray<{ readonly kind: "code" | "pointer" | "data"; readonly tree: Tree }>
}

/**
 * Takes a program apart by one level.
 *
 * @example
 * ```ts
 * import { Code } from "avram-effect"
 *
 * Code.parts(Code.map(Code.reverse)) // { name: "map", operands: [{ kind: "code", tree: Code.reverse }] }
 * ```
 */
export const parts: (program: Code) => Parts = partsAsWritten

/** How {@link show} and {@link showData} print. */
export interface ShowOptions {
  /** The most characters to give: 100,000 by default, and never over 2^26. Text that is cut short ends in `...`. */
  readonly limit?: number | undefined
  /** The width at which lines break: 100 by default. `Infinity` gives one line. */
  readonly width?: number | undefined
}

const print = (
  read: disassembly.Reader,
  tree: Tree,
  { limit = 100_000, width = 100 }: ShowOptions,
): string => {
  const most = limit > 0 ? Math.min(limit, 2 ** 26) : 0
  return layOut(read(tree, most), most, width > 0 ? width : 0)
}

/**
 * Prints any tree as combinators. The work depends on the limit, however deep the tree is and however much it shares.
 * {@link parse} gives the same program back, unless the text was cut short.
 *
 * Data appears as {@link showData} prints it, but with every pair as a list. A pointer appears as `whole`, as steps `tail.head`, or as a pair
 * `head.(tail, head)`. A tree that is no combinator appears as data inside `unsupported(…)` or `unrecognized(…)`.
 *
 * @example
 * ```ts
 * import { Code } from "avram-effect"
 *
 * Code.show(Code.map(Code.couple(Code.left, Code.constant(null)))) // "map(couple(left, constant(nil)))"
 * ```
 */
export const show = (program: Tree, options: ShowOptions = {}): string =>
  print(disassembly.code, program, options)

/**
 * Prints any tree as a value: `nil`, `(nil, nil)`, a character `` `a ``, a string `'abc'`, a natural `42`, a pair that
 * ends in a string or a natural `('hi', 42)`, or a list `<x, y>`, whichever fits first. A tree does not record what
 * it stands for, so the empty string and 0 appear as `nil`, and any other pair as the list that it also is.
 *
 * @example
 * ```ts
 * import { Code, Tree } from "avram-effect"
 *
 * Code.showData(Tree.fromIterable([Tree.natural(42), null])) // "<42, nil>"
 * ```
 */
export const showData = (value: Tree, options: ShowOptions = {}): string =>
  print(disassembly.value, value, options)

/**
 * Reads a program in the notation that {@link show} prints. The text may also have comments, from `#` to the end of
 * the line, and definitions `name = …` ahead of the program. Time and memory grow only with the length of the text,
 * which counts against the limit `inputSize`, as its tree does against `memory`.
 *
 * @example
 * ```ts
 * import { Code } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const palindromes = Code.parse(`
 *   isPalindrome = compose(compare, couple(identity, reverse)) # equal to its own reverse
 *   filter(isPalindrome)
 * `)
 *
 * // invalid program text at line 1, column 5; expected a program, but found "revers"; did you mean "reverse"?
 * const mistake = Code.parse("map(revers)").pipe(Effect.catchTag("InvalidProgramText", ({ message }) => Effect.log(message)))
 * ```
 */
export const parse = (text: string): Effect.Effect<Code, InvalidProgramText | MemoryOverflow> =>
  // The parser accepts nothing as a program that could be nil.
  Effect.map(parseText(text, "code"), (program) => program!)

/**
 * Reads a value in the notation that {@link showData} prints. It is like {@link parse} in all else.
 *
 * @example
 * ```ts
 * import { Code } from "avram-effect"
 *
 * const argument = Code.parseData("('hi', <1, 2, 3>)")
 * ```
 */
export const parseData = (text: string): Effect.Effect<Tree, InvalidProgramText | MemoryOverflow> =>
  parseText(text, "data")
