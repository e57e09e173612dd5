/**
 * Programs as values: a constructor for each combinator of the virtual machine, and a printer.
 *
 * A program is any tree but nil. The constructors ask for a `Code` or a `Pointer` wherever nil would
 * spell a different combinator, so what they build is always the combinator that they name.
 */
import { listOfBytes, standardTable } from "../data/characters.js"
import { join, natural, type Pair, type Tree, unit } from "../tree/Tree.js"
import { toBytes } from "../bytes/bytes.js"
import * as disassembly from "./disassembly.js"
import { forms, Op } from "./forms.js"
import { layOut } from "./layout.js"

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
 * Code.field(Code.pointer("tail", "head")) // the second item of a list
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

/** How {@link show} prints. */
export interface ShowOptions {
  /** The most characters to give: 100,000 by default, and never over 2^26. Text that is cut short ends in `...`. */
  readonly limit?: number | undefined
  /** The width at which lines break: 100 by default. `Infinity` gives one line. */
  readonly width?: number | undefined
}

/**
 * Prints any tree as combinators. The work depends on the limit, however deep the tree is and however much it shares.
 *
 * Data appears as `nil`, `(nil, nil)`, a character `` `a ``, a string `'abc'`, a natural `42` or a list `<x, y>`,
 * whichever fits first. A pointer appears as `whole`, as steps `tail.head`, or as a pair `head.(tail, head)`.
 * A tree that is no combinator appears as data inside `unsupported(…)` or `unrecognized(…)`.
 *
 * @example
 * Code.show(Code.map(Code.couple(Code.left, Code.constant(null)))) // "map(couple(left, constant(nil)))"
 */
export const show = (program: Tree, { limit = 100_000, width = 100 }: ShowOptions = {}): string => {
  const most = limit > 0 ? Math.min(limit, 2 ** 26) : 0
  return layOut(disassembly.code(program, most), most, width > 0 ? width : 0)
}
