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
  /** The forms kept for future use. */
  Hook,
  /** The other trees, told apart as the C avram's messages do. */
  Unrecognized0,
  Unrecognized1,
  Unrecognized2,
  /** `interact` with nil for f. */
  Irreducible,
}

/**
 * Each combinator's name and the tree that spells it, where `N` is `(nil,nil)`. The operands `f`, `g` and `p` are
 * programs and `w` is a pointer, none of them nil. `k` and `l` are data.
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
  [Op.Profile]: ["profile", "(N,(N,(nil,((f,k),nil))))"],
  [Op.Version]: ["version", "(N,(N,(nil,(N,nil))))"],
  [Op.Note]: ["note", "(N,(N,(nil,(nil,(f,k)))))"],
  [Op.Hook]: ["unsupported", "k"],
  [Op.Unrecognized0]: ["unrecognized", "k"],
  [Op.Unrecognized1]: ["unrecognized", "k"],
  [Op.Unrecognized2]: ["unrecognized", "k"],
  [Op.Irreducible]: ["unrecognized", "k"],
}

export interface Operand {
  readonly kind: "code" | "pointer" | "data"
  /** The steps to it, from the lowest bit up: 0 to the head and 1 to the tail. A last 1 ends them. */
  readonly path: number
}

export interface Form {
  readonly name: string
  /** From left to right. */
  readonly operands: ReadonlyArray<Operand>
  /** Builds the combinator from its operands, however trees are held. */
  readonly spell: <T>(operands: ReadonlyArray<T>, nil: T, join: (head: T, tail: T) => T) => T
}

const formOf = ([name, notation]: readonly [string, string]): Form => {
  const symbols = notation.replaceAll("N", "(nil,nil)").replaceAll("nil", "0").replace(/[,)]/g, "")
  const operands: Array<Operand> = []
  let at = 0
  const read = (steps: number, end: number): Form["spell"] => {
    const symbol = symbols[at++]!
    if (symbol === "0") return (_, nil) => nil
    if (symbol === "(") {
      const [head, tail] = [read(steps, 2 * end), read(steps + end, 2 * end)]
      return (given, nil, join) => join(head(given, nil, join), tail(given, nil, join))
    }
    const kind = symbol === "w" ? "pointer" : "fgp".includes(symbol) ? "code" : "data"
    const index = operands.push({ kind, path: steps + end }) - 1
    return (given) => given[index]!
  }
  return { name, operands, spell: read(0, 1) }
}

/** By `Op`. */
export const forms: ReadonlyArray<Form> = Object.values(FORMS).map(formOf)

/** Classifies a program that is not nil, however trees are held. A test holds it to `FORMS`. */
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

const LOOPS = [Op.Iterate, Op.Filter, Op.Transfer, Op.Map, Op.Reduce, Op.Sort, Op.Fan, Op.Mapcur].reduce(
  (bits: number, op: number) => bits | (1 << op),
  0,
)

/** Whether a combinator applies a program more than once. */
export const isLoop = (op: Op): boolean => op < Op.Hook && ((LOOPS >> op) & 1) === 1
