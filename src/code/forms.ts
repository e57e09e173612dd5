/** Every combinator, with the form that spells it. In the forms, `N` is `(nil,nil)` and no letter is nil. */
export const enum Op {
  /** `(nil,w)`: the parts of the argument that the pointer w picks. */
  Field,
  /** `((nil,k),nil)`: k, which may be nil. */
  Constant,
  /** `((f,g),nil)`: f of g of the argument. */
  Compose,
  /** `((f,nil),g)`: the pair of f and g of the argument. */
  Couple,
  /** `((p,f),g)`: f if p of the argument is not nil, or else g. */
  Conditional,
  /** `(((f,nil),nil),nil)`: f of the pair of f and the argument. */
  Refer,
  /** `(((nil,w),nil),nil)`: picks (f,x) with w, and applies f to it. */
  Recur,
  /** `N`: whether the argument's halves are equal. */
  Compare,
  /** `((nil,f),g)`: f, with g to rewrite its exception. */
  Guard,
  /** `(((w,f),nil),nil)`: the argument, with f of it put where w points. */
  Assign,
  /** `((N,nil),nil)`: the argument's head paired with each item of its tail. */
  Distribute,
  /** `(N,N)`: two lists end to end. */
  Cat,
  /** `(N,(nil,N))`: a list backwards. */
  Reverse,
  /** `(N,(nil,(p,f)))`: f again and again while p holds. */
  Iterate,
  /** `(N,(nil,(p,nil)))`: the items for which p holds. */
  Filter,
  /** `(N,(nil,(nil,f)))`: the output of the state machine f on a list. */
  Transfer,
  /** `(N,(N,nil))`: whether the argument's head is an item of its tail. */
  Member,
  /** `(N,((nil,f),nil))`: f of each item. */
  Map,
  /** `(N,((f,k),nil))`: the items combined by f two by two, or k, which may be nil, if there are none. */
  Reduce,
  /** `(N,((p,nil),N))`: a list in the order p. */
  Sort,
  /** `(N,((nil,f),N))`: f of each half. */
  Fan,
  /** `(N,((library,name),N))`: a library's function. */
  Library,
  /** `(N,((nil,library),(nil,name)))`: the library functions that match. */
  Have,
  /** `(N,((N,nil),((nil,f),nil)))`: the transcript of f's dialogue with other programs. */
  Interact,
  /** `(N,(N,N))`: rows as columns. */
  Transpose,
  /** `(N,(N,(w,nil)))`: picks (f,list) with w, and recurs on f with each item. */
  Mapcur,
  /** `(N,(N,(nil,N)))`: how many pairs the argument has. */
  Weight,
  /** `(N,(N,(nil,((f,name),nil))))`: f, counted under a name. */
  Profile,
  /** `(N,(N,(nil,(N,nil))))`: the machine's version. */
  Version,
  /** `(N,(N,(nil,(nil,(f,note)))))`: f. */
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

/** Classifies a program that is not nil, however trees are held. */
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
