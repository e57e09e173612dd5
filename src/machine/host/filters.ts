/**
 * Runs a program as a filter from a source of bytes to a sink: once for each line, or as a state machine on each byte.
 *
 * A filter applies its program millions of times, and each application may take well under a microsecond. So all of
 * them are one call of the machine, and they run in a plain loop, with no generator and no Effect, until one needs a
 * pause or the loop needs to read or write.
 *
 * Arguments and results are addresses of trees in the heap (`heap/heap.ts`), where a pair at address `a` is a cell of
 * two words, `cells[a]` and `cells[a | 1]`. New cells are made at `heap.top`, in the nursery. A trap is a negative
 * number in place of a result, for an exception or a pause (`heap/traps.ts`). After yielding, the call must `acquire`
 * the heap again, and a long operation on the heap, called exclusive work, must end first (`ownership.ts`).
 */
import * as Option from "effect/Option"
import type { ByteSink, ByteSource } from "../../bytes/channels.js"
import { isBorrowing, readIntoOf } from "../../bytes/lending.js"
import { LINE_FEED } from "../../data/ascii.js"
import { InvalidTextFormat } from "../../errors/data.js"
import { MemoryOverflow } from "../../errors/machine.js"
import { failWith, type Task, waitFor } from "../../scheduler/tasks.js"
import { type Address, NIL } from "../heap/addresses.js"
import { Frame } from "../heap/stack.js"
import type { AddressOrTrap } from "../heap/traps.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import type { Failure } from "../library/callBack.js"
import type { Body } from "./application.js"
import { takeShortLine, takeString } from "./arguments.js"
import { memoryInUse } from "./collector.js"
import { enter, finish, proceed, resume } from "./evaluation.js"
import { acquire, countSteps, exclusively } from "./ownership.js"
import { Output } from "./textOutput.js"

/** Output is written once there is this much, and also whenever the next result may take a while. */
const FLUSH_SIZE = 1 << 16
/** The size of the buffer for a source that can read into one. */
const READ_SIZE = 1 << 18

/** A line that cannot be copied in at once: it is long, or came in several chunks, or has no line break. */
type LongLine = ReadonlyArray<Uint8Array>

/** Decides what the program is applied to, and what is written of its results. */
interface Filter {
  /** Takes the next chunk, or undefined at the end of the input. It returns an error if too much input is being held. */
  feed(chunk: Uint8Array | undefined): MemoryOverflow | undefined
  /**
   * Puts the next argument in the heap and returns its address, if it can. Once it has returned `needs input`, the
   * filter no longer refers to the chunk, whose buffer may be reused.
   */
  next(): Address | LongLine | "needs input" | "ended"
  /** Takes the program's result, and returns the string to write. */
  accept(result: Address): Address
  /** Whether a line break follows that string. */
  readonly endsInBreak: boolean
}

/**
 * Why the plain loop stopped. A trap means that the program paused or failed. An address is a string that could not be
 * written at once, because it is long or is no string.
 */
type Stop = AddressOrTrap | LongLine | "needs input" | "ended" | "output full"

/** The plain loop, which applies the program and buffers its results. The call must own the heap. */
const runWithoutPause = (vm: Vm, call: Call, filter: Filter, output: Output): Stop => {
  const { heap, stack } = vm
  while (output.length < FLUSH_SIZE) {
    const argument = filter.next()
    if (typeof argument !== "number") return argument
    vm.profiler?.begin()
    // The interpreter returns to this loop when it reaches this frame.
    stack.push(Frame.Return)
    const result = proceed(vm, vm.program, argument)
    if (result < 0) return result
    const string = filter.accept(result)
    if (!output.putShort(string)) return string
    if (filter.endsInBreak) output.putByte(LINE_FEED)
    // The state machine keeps its state on the stack, so its cells must stay.
    if (stack.top > 0) continue
    // With an empty stack the whole nursery is garbage. Reusing its cells for the next line keeps them in the
    // processor's cache. The time that they took still counts toward the next pause, as one step for two cells.
    const used = (heap.top - heap.nursery) >> 1
    call.peakMemory = Math.max(call.peakMemory, memoryInUse(vm, call, used))
    heap.charge(used >> 1)
    heap.top = heap.nursery
  }
  return "output full"
}

/** Runs the plain loop again and again, and deals with whatever stops it. */
function* drive<ReadError, WriteError>(
  vm: Vm,
  call: Call,
  filter: Filter,
  source: ByteSource<ReadError>,
  sink: ByteSink<WriteError>,
): Task<void, Failure | InvalidTextFormat | ReadError | WriteError> {
  const output = new Output(vm)
  const read = readIntoOf(source)?.(new Uint8Array(READ_SIZE)) ?? source.read
  for (;;) {
    yield* acquire(vm, call)
    const stop = runWithoutPause(vm, call, filter, output)
    countSteps(vm)
    // The program gave a result that could not be buffered at once.
    if (typeof stop === "number" && stop >= 0) {
      yield* writeLong(vm, call, filter, output, sink, stop)
      continue
    }
    // The program may have paused because it began exclusive work. Another call may finish that work while this one
    // writes, so whether there is any must be noted now.
    const isInLongOperation = vm.exclusiveWork !== undefined
    yield* flush(output, sink)
    if (stop === "ended") return
    if (stop === "output full") continue
    if (stop === "needs input") {
      const overflow = filter.feed(Option.getOrUndefined(yield* waitFor(read)))
      if (overflow !== undefined) yield* failWith(overflow)
      continue
    }
    // What is left is a long line, which has yet to be copied in and given to the program, or a trap from an
    // application that is under way. Either way, that one application is finished here, where it can pause.
    if (typeof stop !== "number") {
      enter(vm, call)
      yield* takeString(vm, call, stop)
    }
    yield* acquire(vm, call)
    const begun = typeof stop !== "number" || isInLongOperation ? yield* resume(vm, call) : stop
    yield* writeLong(vm, call, filter, output, sink, filter.accept(yield* finish(vm, call, begun)))
  }
}

function* flush<E>(output: Output, sink: ByteSink<E>): Task<void, E> {
  if (output.length === 0) return
  const bytes = output.take()
  yield* waitFor(sink.write(isBorrowing(sink) ? bytes : bytes.slice()))
}

/** Buffers a string of any length. If it is no string, the results before it are written, and the filter fails. */
function* writeLong<E>(
  vm: Vm,
  call: Call,
  filter: Filter,
  output: Output,
  sink: ByteSink<E>,
  string: Address,
): Task<void, InvalidTextFormat | E> {
  const index = yield* exclusively(vm, call, output.putString(string))
  if (index !== undefined) {
    yield* flush(output, sink)
    // `index` is the position of the item that is no character. Code 2 is the C avram's number for this error.
    return yield* failWith(new InvalidTextFormat({ index, code: 2 }))
  }
  if (filter.endsInBreak) output.putByte(LINE_FEED)
}

const NO_BYTES = new Uint8Array(0)

/** Applies the program to each line. */
class LineMap implements Filter {
  endsInBreak = false
  /** The chunk that is being split, and where in it the next line starts. */
  private chunk: Uint8Array = NO_BYTES
  private at = 0
  /** The start of a line that goes on in a later chunk. */
  private held: Array<Uint8Array> = []
  private heldSize = 0
  /** After the last chunk there is one last line, even if it is empty, unless there was no input at all. */
  private input: "unread" | "open" | "last line" | "ended" = "unread"

  constructor(private readonly vm: Vm) {}

  feed(chunk: Uint8Array | undefined): MemoryOverflow | undefined {
    this.input = chunk !== undefined ? "open" : this.input === "unread" ? "ended" : "last line"
    this.chunk = chunk ?? NO_BYTES
    this.at = 0
    const { inputSize, memory } = this.vm.limits
    if (this.heldSize > inputSize) return new MemoryOverflow({ limit: "inputSize" })
    // Each byte will take a cell of eight bytes at least.
    return 8 * this.heldSize > memory ? new MemoryOverflow({ limit: "memory" }) : undefined
  }

  next(): Address | LongLine | "needs input" | "ended" {
    if (this.input === "ended") return "ended"
    const { vm, chunk, at } = this
    if (this.heldSize === 0) {
      // `takeShortLine` builds the line's list from here upward.
      const string = vm.heap.top
      const length = takeShortLine(vm, chunk, at)
      if (length >= 0) {
        this.at = at + length + 1
        this.endsInBreak = true
        return length === 0 ? NIL : string
      }
    }
    let end = chunk.indexOf(LINE_FEED, at)
    this.endsInBreak = end >= 0
    if (end < 0) {
      if (this.input !== "last line") return this.holdTheRest()
      this.input = "ended"
      // The chunk is empty now, so the last line is just what has been held.
      end = 0
    }
    this.at = end + 1
    const line = [...this.held, chunk.subarray(at, end)]
    this.held = []
    this.heldSize = 0
    return line
  }

  accept(result: Address): Address {
    return result
  }

  private holdTheRest(): "needs input" {
    // The rest is copied, because the next read may overwrite the chunk.
    const rest = new Uint8Array(this.chunk.subarray(this.at))
    if (rest.length > 0) this.held.push(rest)
    this.heldSize += rest.length
    this.chunk = NO_BYTES
    return "needs input"
  }
}

/**
 * Runs the program as a state machine. It is applied first to nil, and then to `(state, character)` for each byte. Its
 * last result, `(state, output)` or nil to stop, is kept in a frame at the bottom of the stack, where the collector
 * finds it.
 */
class ByteTransducer implements Filter {
  readonly endsInBreak = false
  /** The chunk that is being read, or undefined after the last. */
  private chunk: Uint8Array | undefined = NO_BYTES
  private at = 0

  constructor(private readonly vm: Vm) {}

  feed(chunk: Uint8Array | undefined): undefined {
    this.chunk = chunk
    this.at = 0
  }

  next(): Address | "needs input" | "ended" {
    const { vm, chunk } = this
    // The first application is to nil.
    if (vm.stack.top === 0) return NIL
    const last = vm.stack.words[0]!
    if (last === NIL) return "ended"
    if (this.at === chunk?.length) return "needs input"
    // A character's address is twice its id. Nil tells the program that the input has ended.
    const character = chunk === undefined ? NIL : 2 * vm.table.ids[chunk[this.at++]!]!
    return vm.heap.pair(vm.heap.cells[last]!, character)
  }

  accept(result: Address): Address {
    const { stack, heap } = this.vm
    stack.cutTo(0)
    // This frame is never resumed. It only holds the result, so any kind with one word would do.
    stack.push1(Frame.Join, result)
    return result === NIL ? NIL : heap.cells[result | 1]!
  }
}

type FilterBody = <ReadError, WriteError>(
  source: ByteSource<ReadError>,
  sink: ByteSink<WriteError>,
) => Body<void, Failure | InvalidTextFormat | ReadError | WriteError>

/** The body of `Machine.mapLines`. */
export const mapLines: FilterBody = (source, sink) => (vm, call) =>
  drive(vm, call, new LineMap(vm), source, sink)

/** The body of `Machine.transduceBytes`. */
export const transduceBytes: FilterBody = (source, sink) => (vm, call) =>
  drive(vm, call, new ByteTransducer(vm), source, sink)
