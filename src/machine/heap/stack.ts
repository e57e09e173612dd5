/**
 * The machine's own stack, on which the interpreter keeps what remains to be done. Virtual code can recur millions deep
 * and must be able to pause anywhere, to collect garbage or let other fibers run, and JavaScript's stack allows
 * neither.
 *
 * A frame is a few words with its kind on top. Every word is either the address of a tree in the heap (`heap.ts`) or a
 * number too low to be the address of a collectable pair, so the collector can scan a stack without knowing its frames.
 * Counts are stored complemented, as `~n`, for that reason.
 */
import { copying, enlarged, type Work } from "../../tree/work.js"

/**
 * The kinds of frame. Each comment gives the frame's words from the bottom up, and what the frame does with the result
 * `v` that comes back to it. A word named after a combinator, such as `map`, holds that whole program. A pointer is a
 * tree that describes paths into another tree, and to recur on f with x is to apply f to (f,x). Nil is false.
 */
export const enum Frame {
  /** `f`: apply f to v. */
  Apply,
  /** `g x`: apply g to x, and pair v with the result. */
  Couple,
  /** `head`: give (head,v). */
  Join,
  /** `conditional x`: apply the branch that v chooses to x. */
  Branch,
  /** `f x`: ignore v, and apply f to x, or give x if f is nil. A paused evaluation resumes from this frame. */
  Evaluate,
  /** Give v to whoever called the interpreter. */
  Return,
  /** `f x`: wait for the host (`host/requests.ts`) to apply f, a `library`, `have` or `interact`, to x. */
  Request,
  /** `tail`: give (v,tail). */
  JoinTail,
  /** `pointer x`: pair v with the parts of x that the pointer picks. */
  Fork,
  /** `list`: give list followed by v. */
  Prefix,
  /** Apply the head of v to v. */
  Recur,
  /** `handler`: give v. On an exception, apply the handler to it. */
  Guard,
  /** Raise v, which is the result of a guard's handler. */
  Handled,
  /** `pointer store`: give a copy of the tree `store` with v at the places that the pointer names. */
  Assign,
  /** `pointer x`: give a copy of v with x at the places that the pointer names. */
  AssignRest,
  /** `map rest`: keep v, and apply the map to the rest. */
  Map,
  /** `filter list`: keep the list's head if v is true, and filter its tail. */
  Filter,
  /** `iterate x`: give x if v is false, or else apply the iterate's body to x. */
  IterateTest,
  /** `iterate`: v is the next state; apply the iterate's predicate to it. */
  IterateTurn,
  /** `f input`: v is (state,output) or nil; keep the output and feed f the next item. */
  Transfer,
  /** Recur on v's head with each item of its tail. */
  MapcurStart,
  /** `f rest`: keep v, and recur on f with each item of the rest. */
  Mapcur,
  /** `program`: combine the list v in rounds, as the reduce or sort does, until one item is left. */
  Round,
  /** `program rest`: keep v, and combine the rest two by two. */
  Pairing,
  /** `sort left right`: take the left list's head if v is true, or else the right's, and merge on. */
  Merge,
  /** `~row`: give v, and go back to counting steps in that row of the profile. */
  Profile,
  /**
   * `~call high low`: give v, and perhaps memoise it as the answer to that call (`interpreter/memo.ts`). The other two
   * words are the count of steps when the call began.
   */
  Remember,
  /** `note x`: give v. Until then the host may abandon the frames above, and have workers apply the note to x. */
  Marked,
}

/** How many words lie under a frame's kind. */
export const wordsUnder = (frame: Frame): number => {
  switch (frame) {
    case Frame.Return:
    case Frame.Recur:
    case Frame.Handled:
    case Frame.MapcurStart:
      return 0
    case Frame.Apply:
    case Frame.Join:
    case Frame.JoinTail:
    case Frame.Prefix:
    case Frame.Guard:
    case Frame.IterateTurn:
    case Frame.Round:
    case Frame.Profile:
      return 1
    case Frame.Merge:
    case Frame.Remember:
      return 3
    default:
      return 2
  }
}

/** The size of the largest frame, with its kind. */
export const MAX_FRAME_WORDS = 4

/** The words kept free above `limit`, for the frames that are pushed between two checks of it. */
const MARGIN = 64

/** The stack of one application of a program to an argument. */
export class Stack {
  words: Int32Array = new Int32Array(256)
  /** How many words are in use. */
  top = 0
  /** The machine pauses once `top` passes this. */
  limit = 0
  /**
   * The lowest that `top` has been, just after the kind of a frame was popped, since the nursery (the heap's newest
   * pairs) was last collected. The frames under that frame are unchanged, so the next such collection need not scan
   * them.
   */
  settled = 0
  /**
   * The frames that generated code (`compiler/exits.ts`) saves as it returns for a pause, topmost word first. The
   * innermost caller returns first although its frames belong on top, so they cannot go straight on the stack.
   */
  readonly spilled: Array<number> = []

  /** Pushes a frame of no words. `push1` to `push3` push the longer ones. */
  push(frame: Frame): void {
    this.words[this.top++] = frame
  }

  push1(frame: Frame, a: number): void {
    this.words[this.top++] = a
    this.push(frame)
  }

  push2(frame: Frame, a: number, b: number): void {
    this.words[this.top++] = a
    this.push1(frame, b)
  }

  push3(frame: Frame, a: number, b: number, c: number): void {
    this.words[this.top++] = a
    this.push2(frame, b, c)
  }

  pop(): number {
    return this.words[--this.top]!
  }

  /** Moves the words above `base` to `spilled`, ahead of the frames that belong under them. */
  spill(base: number): void {
    while (this.top > base) this.spilled.push(this.pop())
  }

  /** Puts the spilled frames in their place. */
  unspill(): void {
    const needed = this.top + this.spilled.length + MARGIN
    if (needed > this.words.length) this.words = enlarged(this.words, 3 * needed, this.top)
    while (this.spilled.length > 0) this.words[this.top++] = this.spilled.pop()!
  }

  /** Drops the words above a height. */
  cutTo(top: number): void {
    this.top = top
    if (top < this.settled) this.settled = top
  }

  /** Moves to a larger array if this one is nearly full. */
  *enlarge(): Work<void> {
    if (this.top + MARGIN <= this.room) return
    const words = new Int32Array(3 * (this.top + 2 * MARGIN))
    yield* copying(this.words, words, this.top)
    this.words = words
  }

  /** Lets the stack get deeper before the next pause, but no deeper than `maxWords`. */
  extend(maxWords: number): void {
    this.limit = Math.min(this.room, Math.floor(maxWords))
  }

  /**
   * How high the stack may get. A large one keeps enough spare for any spill, so that `unspill` never has to copy it.
   */
  private get room(): number {
    return this.words.length - Math.max(MARGIN, this.words.length >> 3)
  }
}
