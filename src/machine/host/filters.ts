/** Programs as filters of bytes. A line or byte that needs no pause is answered without touching Effect. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { LINE_FEED } from "../../data/ascii.js"
import { concat } from "../../services/bytes.js"
import type { ByteSink, ByteSource } from "../../services/channels.js"
import { InvalidTextFormat } from "../../services/errors/data.js"
import { MemoryOverflow } from "../../services/errors/machine.js"
import { takeString } from "./arguments.js"
import { NIL } from "../heap/heap.js"
import { begin, type Failure, finish } from "./session.js"
import { Output } from "./textOutput.js"
import type { Vm } from "../interpreter/vm.js"

/** Output is written once there is this much, and whenever the next result may take a while. */
const FLUSH_SIZE = 1 << 16

/** Like signals, these stand in place of an address. */
const NEEDS_INPUT = -100
const ENDED = -101

interface Filter {
  /** Takes the next chunk, or none at the end of the input. */
  feed(chunk: Uint8Array | undefined): MemoryOverflow | undefined
  /** Gives what `begin` gives for the next application, or NEEDS_INPUT or ENDED. */
  next(): number
  /** Writes what a result calls for, or gives the place of an item that is no character. */
  write(result: number, output: Output): number | undefined
}

const drive = Effect.fnUntraced(function* <E1, E2>(
  vm: Vm,
  filter: Filter,
  source: ByteSource<E1>,
  sink: ByteSink<E2>,
) {
  const output = new Output(vm)
  const flush = Effect.suspend(() => (output.length === 0 ? Effect.void : sink.write(output.take())))
  let invalidAt: number | undefined
  /** Writes a result, and those after it while they come without waiting. Gives the first that it did not. */
  const writeResults = (first: number): number => {
    let result = first
    while (result >= 0 && invalidAt === undefined && output.length < FLUSH_SIZE) {
      invalidAt = filter.write(result, output)
      if (invalidAt === undefined) result = filter.next()
    }
    return result
  }

  for (let result = filter.next(); ; ) {
    result = writeResults(result)
    yield* flush
    if (invalidAt !== undefined) return yield* new InvalidTextFormat({ index: invalidAt, code: 2 })
    if (result === ENDED) return
    if (result !== NEEDS_INPUT) result = yield* finish(vm, result)
    else {
      const overflow = filter.feed(Option.getOrUndefined(yield* source.read))
      if (overflow !== undefined) return yield* overflow
      result = filter.next()
    }
  }
})

class LineMap implements Filter {
  private chunk: Uint8Array = new Uint8Array(0)
  private at = 0
  /** The start of a line that goes on in a later chunk. */
  private held: Array<Uint8Array> = []
  private heldSize = 0
  private input: "unread" | "open" | "ended" | "spent" = "unread"
  private endsInBreak = false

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

  next(): number {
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
    if (this.heldSize === 0) return begin(vm, vm.program, takeString(vm, chunk, at, end))
    const line = concat([...this.held, chunk.subarray(0, end)])
    this.held = []
    this.heldSize = 0
    return begin(vm, vm.program, takeString(vm, line, 0, line.length))
  }

  write(result: number, output: Output): number | undefined {
    const invalidAt = output.putString(result)
    if (invalidAt === undefined && this.endsInBreak) output.putByte(LINE_FEED)
    return invalidAt
  }
}

class ByteTransducer implements Filter {
  private chunk: Uint8Array | undefined = new Uint8Array(0)
  private at = 0
  /** The last result, which is a state paired with output, or nil to stop. Nothing collects until it is used. */
  private turn: number | undefined

  constructor(private readonly vm: Vm) {}

  feed(chunk: Uint8Array | undefined): undefined {
    this.chunk = chunk
    this.at = 0
  }

  next(): number {
    const { vm, chunk, turn } = this
    if (turn === undefined) return begin(vm, vm.program, NIL)
    if (turn === NIL) return ENDED
    if (this.at === chunk?.length) return NEEDS_INPUT
    const character = chunk === undefined ? NIL : 2 * vm.table.ids[chunk[this.at++]!]!
    return begin(vm, vm.program, vm.heap.pair(vm.heap.cells[turn]!, character))
  }

  write(result: number, output: Output): number | undefined {
    this.turn = result
    return result === NIL ? undefined : output.putString(this.vm.heap.cells[result | 1]!)
  }
}

type Run = <E1, E2>(
  vm: Vm,
  source: ByteSource<E1>,
  sink: ByteSink<E2>,
) => Effect.Effect<void, Failure | InvalidTextFormat | E1 | E2>

export const mapLines: Run = (vm, source, sink) => drive(vm, new LineMap(vm), source, sink)

export const transduceBytes: Run = (vm, source, sink) => drive(vm, new ByteTransducer(vm), source, sink)
