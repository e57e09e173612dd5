/** Programs as filters of bytes. A line or byte that needs no pause is answered in one plain loop. */
import * as Option from "effect/Option"
import { LINE_FEED } from "../../data/ascii.js"
import { concat } from "../../bytes/bytes.js"
import type { ByteSink, ByteSource } from "../../bytes/channels.js"
import { InvalidTextFormat } from "../../errors/data.js"
import { MemoryOverflow } from "../../errors/machine.js"
import { failWith, type Task, waitFor } from "../../scheduler/tasks.js"
import { NIL } from "../heap/addresses.js"
import { Frame } from "../heap/stack.js"
import type { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import type { Failure } from "../library/callBack.js"
import type { Body } from "./application.js"
import { takeShortString, takeString } from "./arguments.js"
import { enter, finish, proceed, resume } from "./evaluation.js"
import { exclusively, countSteps, acquire } from "./ownership.js"
import { Output } from "./textOutput.js"

/** Output is written once there is this much, and whenever the next result may take a while. */
const FLUSH_SIZE = 1 << 16

/** Like traps, these stand in place of an address. */
const NEEDS_INPUT = -100
const ENDED = -101
const FULL = -102

interface Filter {
  /** Takes the next chunk, or none at the end of the input. */
  feed(chunk: Uint8Array | undefined): MemoryOverflow | undefined
  /** Gives the next argument, `NEEDS_INPUT` or `ENDED`; or else the bytes of a string that needs a pause to take in. */
  next(): number | Uint8Array
  /** Takes a result, and gives the string to write. */
  accept(result: number): number
  /** Whether a line break follows that string. */
  readonly endsInBreak: boolean
}

/** Applies the program and writes the results while that needs no pause. Gives a string, or what it stopped at. */
const runPlainly = (vm: Vm, filter: Filter, output: Output): number | Uint8Array => {
  while (output.length < FLUSH_SIZE) {
    const argument = filter.next()
    if (typeof argument !== "number" || argument < 0) return argument
    vm.profiler?.begin()
    vm.stack.push(Frame.Return)
    const result = proceed(vm, vm.program, argument)
    if (result < 0) return result
    const string = filter.accept(result)
    if (!output.putShort(string)) return string
    if (filter.endsInBreak) output.putByte(LINE_FEED)
  }
  return FULL
}

function* drive<E1, E2>(
  vm: Vm,
  call: Call,
  filter: Filter,
  source: ByteSource<E1>,
  sink: ByteSink<E2>,
): Task<void, Failure | InvalidTextFormat | E1 | E2> {
  const output = new Output(vm)
  function* flush(): Task<void, E2> {
    if (output.length > 0) yield* waitFor(sink.write(output.take()))
  }
  function* write(string: number): Task<void, InvalidTextFormat | E2> {
    const index = yield* exclusively(vm, call, output.putString(string))
    if (index === undefined) return filter.endsInBreak ? output.putByte(LINE_FEED) : undefined
    yield* flush()
    yield* failWith(new InvalidTextFormat({ index, code: 2 }))
  }

  for (;;) {
    yield* acquire(vm, call)
    let stop = runPlainly(vm, filter, output)
    countSteps(vm)
    if (typeof stop === "number" && stop >= 0) {
      yield* write(stop)
      continue
    }
    // Writing may lose the machine, and with it the knowledge of why it paused.
    const hexclusively = vm.exclusiveWork !== undefined
    yield* flush()
    if (typeof stop !== "number") {
      enter(vm, call)
      yield* takeString(vm, call, [stop])
      stop = yield* resume(vm, call)
    } else if (hexclusively) stop = yield* resume(vm, call)
    else yield* acquire(vm, call)

    if (stop === ENDED) return
    if (stop === NEEDS_INPUT) {
      const overflow = filter.feed(Option.getOrUndefined(yield* waitFor(source.read)))
      if (overflow !== undefined) yield* failWith(overflow)
    } else if (stop !== FULL) yield* write(filter.accept(yield* finish(vm, call, stop)))
  }
}

class LineMap implements Filter {
  endsInBreak = false
  private chunk: Uint8Array = new Uint8Array(0)
  private at = 0
  /** The start of a line that goes on in a later chunk. */
  private held: Array<Uint8Array> = []
  private heldSize = 0
  private input: "unread" | "open" | "ended" | "spent" = "unread"

  constructor(private readonly vm: Vm) {}

  feed(chunk: Uint8Array | undefined): MemoryOverflow | undefined {
    if (this.at < this.chunk.length) this.held.push(this.chunk.subarray(this.at))
    this.heldSize += this.chunk.length - this.at
    this.input = chunk !== undefined ? "open" : this.input === "unread" ? "spent" : "ended"
    this.chunk = chunk ?? new Uint8Array(0)
    this.at = 0
    const { inputSize, memory } = this.vm.limits
    if (this.heldSize > inputSize) return new MemoryOverflow({ limit: "inputSize" })
    return this.heldSize > memory / 8 ? new MemoryOverflow({ limit: "memory" }) : undefined
  }

  next(): number | Uint8Array {
    if (this.input === "spent") return ENDED
    const { vm, chunk, at } = this
    let end = chunk.indexOf(LINE_FEED, at)
    this.endsInBreak = end >= 0
    if (end < 0) {
      if (this.input !== "ended") return NEEDS_INPUT
      this.input = "spent"
      end = 0
    }
    this.at = end + 1
    if (this.heldSize === 0) {
      const string = takeShortString(vm, chunk, at, end)
      return string >= 0 ? string : chunk.subarray(at, end)
    }
    const line = concat([...this.held, chunk.subarray(0, end)])
    this.held = []
    this.heldSize = 0
    return line
  }

  accept(result: number): number {
    return result
  }
}

/** The last result, a state paired with output or nil to stop, is kept in a frame at the bottom of the stack. */
class ByteTransducer implements Filter {
  readonly endsInBreak = false
  private chunk: Uint8Array | undefined = new Uint8Array(0)
  private at = 0

  constructor(private readonly vm: Vm) {}

  feed(chunk: Uint8Array | undefined): undefined {
    this.chunk = chunk
    this.at = 0
  }

  next(): number {
    const { vm, chunk } = this
    if (vm.stack.top === 0) return NIL
    const turn = vm.stack.words[0]!
    if (turn === NIL) return ENDED
    if (this.at === chunk?.length) return NEEDS_INPUT
    const character = chunk === undefined ? NIL : 2 * vm.table.ids[chunk[this.at++]!]!
    return vm.heap.pair(vm.heap.cells[turn]!, character)
  }

  accept(result: number): number {
    const { stack, heap } = this.vm
    stack.cutTo(0)
    stack.push1(Frame.Join, result)
    return result === NIL ? NIL : heap.cells[result | 1]!
  }
}

type Run = <E1, E2>(
  source: ByteSource<E1>,
  sink: ByteSink<E2>,
) => Body<void, Failure | InvalidTextFormat | E1 | E2>

export const mapLines: Run = (source, sink) => (vm, call) => drive(vm, call, new LineMap(vm), source, sink)

export const transduceBytes: Run = (source, sink) => (vm, call) =>
  drive(vm, call, new ByteTransducer(vm), source, sink)
