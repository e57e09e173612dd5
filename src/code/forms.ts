/**
 * The machine's instruction set. A program has no opcodes: the shape of its top few pairs, called its form, says which
 * combinator it is and where the operands are. This file lists the forms once, for the evaluator, the constructors, the
 * printer and the parser. docs/combinators.md gives the meaning of each in full.
 */

/** Every combinator, and what it gives. The letters are its operands, which `FORMS` places. */
export const enum Op {
  /** The parts of the argument that the pointer w picks. */
  Field,
  /** The tree k. */
  Constant,
  /** f of g of the argument. */
  Compose,
  /** The pair of f and g of the argument. */
  Couple,
  /** f if p of the argument is not nil, or else g. */
  Conditional,
  /** f of the pair of f and the argument. */
  Refer,
  /** Picks (f,x) with w, and applies f to it. */
  Recur,
  /** Whether the argument's halves are equal. */
  Compare,
  /** f, with g to rewrite its exception. */
  Guard,
  /** The argument, with f of it put where w points. */
  Assign,
  /** The argument's head paired with each item of its tail. */
  Distribute,
  /** Two lists end to end. */
  Cat,
  /** A list backwards. */
  Reverse,
  /** f again and again while p holds. */
  Iterate,
  /** The items for which p holds. */
  Filter,
  /** The output of the state machine f on a list. */
  Transfer,
  /** Whether the argument's head is an item of its tail. */
  Member,
  /** f of each item. */
  Map,
  /** The items combined by f two by two, or k if there are none. */
  Reduce,
  /** A list in the order p. */
  Sort,
  /** f of each half. */
  Fan,
  /** The function k of the library l. */
  Library,
  /** The library functions that match l and k. */
  Have,
  /** The transcript of f's dialogue with other programs. */
  Interact,
  /** Rows as columns. */
  Transpose,
  /** Picks (f,list) with w, and recurs on f with each item. */
  Mapcur,
  /** How many pairs the argument has. */
  Weight,
  /** f, counted under the name k. */
  Profile,
  /** The machine's version. */
  Version,
  /** f, with the annotation k. */
  Note,
  /** The forms that the C avram reserves for future combinators. */
  Hook,
  /** Trees that have no form. There are three kinds because the C avram has a different message for each. */
  Unrecognized0,
  Unrecognized1,
  Unrecognized2,
  /** `interact` with nil for f. */
  Irreducible,
}

/**
 * Each combinator's name and the tree that spells it, where `N` is `(nil,nil)`. The operands `f`, `g` and `p` are
 * programs and `w` is a pointer, none of them nil. `k` and `l` are data. The machine ignores `x`, which is nil as a rule.
 */
const FORMS: Readonly<Record<Op, readonly [name: string, form: string]>> = {
  [Op.Field]: ["field", "(nil,w)"],
  [Op.Constant]: ["constant", "((nil,k),nil)"],
  [Op.Compose]: ["compose", "((f,g),nil)"],
  [Op.Couple]: ["couple", "((f,nil),g)"],
  [Op.Conditional]: ["conditional", "((p,f),g)"],
  [Op.Refer]: ["refer", "(((f,nil),nil),nil)"],
  [Op.Recur]: ["recur", "(((nil,w),nil),nil)"],
  [Op.Compare]: ["compare", "N"],
  [Op.Guard]: ["guard", "((nil,f),g)"],
  [Op.Assign]: ["assign", "(((w,f),nil),nil)"],
  [Op.Distribute]: ["distribute", "((N,nil),nil)"],
  [Op.Cat]: ["cat", "(N,N)"],
  [Op.Reverse]: ["reverse", "(N,(nil,N))"],
  [Op.Iterate]: ["iterate", "(N,(nil,(p,f)))"],
  [Op.Filter]: ["filter", "(N,(nil,(p,nil)))"],
  [Op.Transfer]: ["transfer", "(N,(nil,(nil,f)))"],
  [Op.Member]: ["member", "(N,(N,nil))"],
  [Op.Map]: ["map", "(N,((nil,f),nil))"],
  [Op.Reduce]: ["reduce", "(N,((f,k),nil))"],
  [Op.Sort]: ["sort", "(N,((p,nil),N))"],
  [Op.Fan]: ["fan", "(N,((nil,f),N))"],
  [Op.Library]: ["library", "(N,((l,k),N))"],
  [Op.Have]: ["have", "(N,((nil,l),(nil,k)))"],
  [Op.Interact]: ["interact", "(N,((N,nil),((nil,f),nil)))"],
  [Op.Transpose]: ["transpose", "(N,(N,N))"],
  [Op.Mapcur]: ["mapcur", "(N,(N,(w,nil)))"],
  [Op.Weight]: ["weight", "(N,(N,(nil,N)))"],
  [Op.Profile]: ["profile", "(N,(N,(nil,((f,k),x))))"],
  [Op.Version]: ["version", "(N,(N,(nil,(N,x))))"],
  [Op.Note]: ["note", "(N,(N,(nil,(nil,(f,k)))))"],
  [Op.Hook]: ["unsupported", "k"],
  [Op.Unrecognized0]: ["unrecognized", "k"],
  [Op.Unrecognized1]: ["unrecognized", "k"],
  [Op.Unrecognized2]: ["unrecognized", "k"],
  [Op.Irreducible]: ["unrecognized", "k"],
}

/** How a combinator uses an operand: it applies it, follows it into a tree, or takes it as it is. */
export type Kind = "code" | "pointer" | "data"

/** A place in a form. */
export interface Operand {
  readonly kind: Kind
  /** The steps from the root to the operand, lowest bit first: 0 to the head and 1 to the tail. The highest 1 ends them. */
  readonly path: number
}

/** A row of `FORMS`, ready for use. */
export interface Form {
  readonly name: string
  /** From left to right. */
  readonly operands: ReadonlyArray<Operand>
  /** The part that the machine ignores, in the two forms that have one. */
  readonly ignored: Operand | undefined
  /** Builds the combinator from its operands, which the ignored part may follow. `T` is any representation of trees. */
  readonly spell: <T>(operands: ReadonlyArray<T>, nil: T, join: (head: T, tail: T) => T) => T
}

const formOf = ([name, notation]: readonly [string, string]): Form => {
  // In prefix order, one character a node: "(" is a pair, "0" is nil, and a letter is an operand.
  const symbols = notation.replaceAll("N", "(nil,nil)").replaceAll("nil", "0").replace(/[,)]/g, "")
  const places: Array<Operand> = []
  let at = 0
  /** Reads the subtree that `steps` lead to. `nextBit` is the bit that a further step would take in the path. */
  const read = (steps: number, nextBit: number): Form["spell"] => {
    const symbol = symbols[at++]!
    if (symbol === "0") return (_, nil) => nil
    if (symbol === "(") {
      const [head, tail] = [read(steps, 2 * nextBit), read(steps + nextBit, 2 * nextBit)]
      return (given, nil, join) => join(head(given, nil, join), tail(given, nil, join))
    }
    const kind = symbol === "w" ? "pointer" : "fgp".includes(symbol) ? "code" : "data"
    const index = places.push({ kind, path: steps + nextBit }) - 1
    return (given, nil) => given[index] ?? nil
  }
  const spell = read(0, 1)
  const ignored = symbols.includes("x") ? places.pop() : undefined
  return { name, operands: places, ignored, spell }
}

/** Every form, indexed by `Op`. */
export const forms: ReadonlyArray<Form> = Object.values(FORMS).map(formOf)

/** Which combinator a tree other than nil is, in any representation `T`. A test checks that this agrees with `FORMS`. */
export const opcodeOf = <T>(program: T, nil: T, head: (pair: T) => T, tail: (pair: T) => T): Op => {
  const left = head(program)
  const right = tail(program)
  if (left === nil) return right === nil ? Op.Compare : Op.Field
  const f = head(left)
  const g = tail(left)
  if (right === nil) {
    if (f === nil) return Op.Constant
    if (g !== nil) return Op.Compose
    if (head(f) === nil) return tail(f) === nil ? Op.Distribute : Op.Recur
    return tail(f) === nil ? Op.Refer : Op.Assign
  }
  if (f !== nil) return g === nil ? Op.Couple : Op.Conditional
  if (g !== nil) return Op.Guard

  const a = head(right)
  const b = tail(right)
  if (a === nil) {
    if (b === nil) return Op.Cat
    if (head(b) === nil) return tail(b) === nil ? Op.Reverse : Op.Transfer
    return tail(b) === nil ? Op.Filter : Op.Iterate
  }
  if (b === nil) return head(a) !== nil ? Op.Reduce : tail(a) !== nil ? Op.Map : Op.Member

  const c = head(b)
  const d = tail(b)
  const endsInUnit = c === nil && d === nil
  if (head(a) !== nil) {
    if (tail(a) !== nil) return endsInUnit ? Op.Library : Op.Unrecognized0
    if (endsInUnit) return Op.Sort
    const startsWithUnit = head(head(a)) === nil && tail(head(a)) === nil
    if (!startsWithUnit || d !== nil || head(c) !== nil) return Op.Unrecognized1
    return tail(c) === nil ? Op.Irreducible : Op.Interact
  }
  if (tail(a) !== nil) return endsInUnit ? Op.Fan : c === nil ? Op.Have : Op.Unrecognized2
  if (c !== nil) return d === nil ? Op.Mapcur : Op.Hook
  if (d === nil) return Op.Transpose
  if (head(d) !== nil)
    return head(head(d)) !== nil ? Op.Profile : tail(head(d)) === nil ? Op.Version : Op.Hook
  return tail(d) === nil ? Op.Weight : head(tail(d)) !== nil ? Op.Note : Op.Hook
}

/** A set of `Op`, one bit each. */
const LOOPS = [Op.Iterate, Op.Filter, Op.Transfer, Op.Map, Op.Reduce, Op.Sort, Op.Fan, Op.Mapcur].reduce(
  (bits: number, op: number) => bits | (1 << op),
  0,
)

/** Whether a combinator applies a program more than once. */
export const isLoop = (op: Op): boolean => op < Op.Hook && ((LOOPS >> op) & 1) === 1
