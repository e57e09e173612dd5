/**
 * The machine's second tier, after the interpreter: it keeps and runs the JavaScript functions that `generator.ts`
 * writes for hot programs. A program here is any combinator within the whole, named by its fixed address in the heap's
 * old space (`heap/heap.ts`). `heap.heat`, indexed by half that address, counts its runs, and it is hot at `vm.hotAt`.
 *
 * A generated function is called a unit. It gives an address or a trap, which is a negative number (`heap/traps.ts`). A
 * program has one unit for each shape of its argument, a shape being a way to divide the argument among several
 * parameters (`shapes.ts`). A unit starts as a stub that calls the interpreter, and is generated when it is called
 * while it or its program is at least halfway to being hot. So code is never written for a unit that does not run.
 */
import { isLoop } from "../../code/forms.js"
import type { Address } from "../heap/addresses.js"
import { readDouble, writeDouble } from "../heap/doubles.js"
import { interpretNested, recallNested } from "../interpreter/interpreter.js"
import { cat, distribute, equal, member, reverse, singletons, transpose } from "../heap/primitives.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import type { InnerLoop, Tier } from "../interpreter/tier.js"
import type { Vm } from "../interpreter/vm.js"
import { type Generated, Generator, type Linker } from "./generator.js"
import { sizeOf } from "./inlining.js"
import { placesTakenApart, split } from "./shapes.js"
import { constant, Recipe, unbuilt, type Value, variable, variablesOf } from "./values.js"

/**
 * A generated function, or the stub that stands for it. `depth` is how much of JavaScript's stack is left, in words.
 */
interface Unit {
  run: (depth: number, ...pieces: Array<Address>) => AddressOrTrap
}

/** The places at which a program takes its argument apart, and its units by the key of their shape. */
interface Family {
  readonly places: ReadonlySet<number>
  readonly units: Map<string, Unit>
}

/** The units by which the interpreter enters a program. */
interface Entry {
  readonly program: Address
  /** For any argument. */
  readonly plain: Unit
  /** For an argument whose head is the program itself, which is how virtual code recurs. It is given only the tail. */
  readonly recursive: Unit
  /** For the inner loops of a `reduce` or a `sort`. Each is generated on first use. */
  readonly inner: Partial<Record<InnerLoop, Unit>>
}

/** Once a program has an entry, its heat is this plus the entry's index. `MAX_FAMILIES` keeps that within 16 bits. */
const ENTERED = 0x8000
/** The most programs that may have units. Beyond that, none gets an entry until all the code has been discarded. */
const MAX_FAMILIES = 20_000
/** A program with this many units takes any further arguments whole. */
const MAX_SHAPES = 6
/**
 * Generated code checks for room only at calls and at the turns of loops, and in between allocates from the heap's
 * slack, a reserve at its end. A heap of fewer cells than this has too little slack, so no code is generated for it.
 */
const MIN_CAPACITY = 1 << 16
/** An estimate of the native stack that a stub needs. */
const STUB_WORDS = 64

const NO_PLACES: ReadonlySet<number> = new Set()
/** The shape of an argument of which nothing is known, and which is passed whole. */
const ANY = variable("argument")
/** The functions that generated code can call by name. */
const runtime = {
  interpret: interpretNested,
  recall: recallNested,
  equal,
  member,
  cat,
  reverse,
  distribute,
  singletons,
  transpose,
  readDouble,
  writeDouble,
}

/** One machine's generated code. `Tier` describes the public members. */
export class HotCode implements Tier {
  private families = new Map<Address, Family>()
  private entries: Array<Entry> = []
  private generatedCount = 0
  private isEnabled = true

  constructor(private readonly vm: Vm) {}

  get roots(): Array<Address> {
    return [...this.families.keys()]
  }

  get isFull(): boolean {
    return this.families.size > MAX_FAMILIES
  }

  enter(program: Address, x: Address, depth: number): AddressOrTrap {
    const entry = this.entryOf(program)
    if (entry === undefined) return Trap.Retry
    const { cells } = this.vm.heap
    const allowed = this.allowedDepth(depth)
    return cells[x] === program ? entry.recursive.run(allowed, cells[x | 1]!) : entry.plain.run(allowed, x)
  }

  enterInner(program: Address, loop: InnerLoop, x: Address, depth: number): AddressOrTrap {
    const entry = this.entryOf(program)
    if (entry === undefined || depth < 0) return Trap.Retry
    let unit = entry.inner[loop]
    if (unit === undefined) {
      unit = entry.inner[loop] = { run: () => Trap.Retry }
      this.compile(unit, ANY, (generator) => generator.generateInner(program, loop))
    }
    return unit.run(this.allowedDepth(depth), x)
  }

  discard(): void {
    this.closeEntries()
    this.families = new Map()
  }

  disable(): void {
    this.isEnabled = false
    this.closeEntries()
  }

  private entryOf(program: Address): Entry | undefined {
    const heat = this.vm.heap.heat[program >> 1]!
    return heat >= ENTERED ? this.entries[heat - ENTERED] : this.admit(program)
  }

  /** Generated calls allocate in proportion to their depth without checking for room, so the heap's slack limits it. */
  private allowedDepth(depth: number): number {
    const most = this.vm.heap.slack >> 2
    return depth > most ? most : depth
  }

  /** Stops the interpreter from entering generated code. Each program is left halfway to being hot again. */
  private closeEntries(): void {
    for (const { program } of this.entries) this.vm.heap.heat[program >> 1] = this.vm.hotAt >> 1
    this.entries = []
  }

  /**
   * Gives a hot program an entry. If it cannot have one, its heat is halved, so that the interpreter does not ask at
   * every run.
   */
  private admit(program: Address): Entry | undefined {
    const { heap, hotAt, tuning } = this.vm
    const mayGenerate = this.isEnabled && !this.isFull && heap.capacity >= MIN_CAPACITY
    const isWorthIt =
      isLoop(this.vm.opcodeOf(program)) || sizeOf(this.vm, program, tuning.minUnitSize) >= tuning.minUnitSize
    if (!mayGenerate || !isWorthIt) {
      heap.heat[program >> 1] = hotAt >> 1
      return undefined
    }
    const entry = {
      program,
      inner: {},
      plain: this.unitFor(program, ANY).unit,
      recursive: this.unitFor(program, unbuilt(constant(program, true), ANY)).unit,
    }
    heap.heat[program >> 1] = ENTERED + this.entries.push(entry) - 1
    return entry
  }

  /** The unit that applies a program to an argument, and the pieces of the argument to pass to it. */
  private unitFor(program: Address, argument: Value): { unit: Unit; pieces: ReadonlyArray<Value> } {
    let family = this.families.get(program)
    if (family === undefined) {
      family = { places: placesTakenApart(this.vm, program), units: new Map() }
      this.families.set(program, family)
    }
    let cut = split(argument, family.places)
    if (!family.units.has(cut.key) && family.units.size >= MAX_SHAPES) cut = split(argument, NO_PLACES)
    let unit = family.units.get(cut.key)
    if (unit === undefined) family.units.set(cut.key, (unit = this.stub(program, cut.shape)))
    return { unit, pieces: cut.pieces }
  }

  /** A unit that interprets its program until that is halfway to hot, and then replaces itself with generated code. */
  private stub(program: Address, shape: Value): Unit {
    const { vm } = this
    let recipe: Recipe | undefined
    let calls = 0
    const unit: Unit = {
      run: (depth, ...pieces) => {
        const isHot = Math.max(vm.heap.heat[program >> 1]!, calls++) >= vm.hotAt >> 1
        if (isHot && this.isEnabled && this.compile(unit, shape, (generator) => generator.generate(program)))
          return unit.run(depth - STUB_WORDS, ...pieces)
        // The interpreter needs the argument whole, so the pieces are put together in the heap.
        const argument: Array<Address> = []
        recipe ??= new Recipe(variablesOf([shape]), [shape])
        recipe.build(vm.heap, pieces, argument)
        return interpretNested(vm, depth - STUB_WORDS, program, argument[0]!)
      },
    }
    return unit
  }

  /** Generates a unit's function, or gives false if the host forbids generating code. */
  private compile(unit: Unit, shape: Value, write: (generator: Generator) => Generated): boolean {
    const { vm } = this
    // V8 would share its type feedback between two functions of the same text, so each has a name of its own.
    const name = `unit${this.generatedCount++}`
    const objects: Array<object> = []
    const linker: Linker = {
      refer: (object) => `o${objects.push(object) - 1}`,
      link: (callee, argument) => {
        const { unit: found, pieces } = this.unitFor(callee, argument)
        return { callee: found === unit ? name : `${linker.refer(found)}.run`, pieces }
      },
    }
    const { text, exits } = write(new Generator(vm, linker, name, shape))
    // These are the names that the generated text can use. `leave` hands over to the interpreter (`exits.ts`).
    const scope = {
      ...runtime,
      ...Object.fromEntries(objects.map((object, index) => [`o${index}`, object])),
      vm,
      h: vm.heap,
      m: vm.memo,
      H: vm.heap.cells,
      leave: (exit: number, trap: Trap, ...saved: Array<number>) => exits[exit]!.leave(vm, trap, saved),
    }
    try {
      // oxlint-disable-next-line typescript/no-implied-eval -- the text holds only what `Source` makes
      unit.run = new Function(...Object.keys(scope), `"use strict";return(${text})`)(...Object.values(scope))
      return true
    } catch (error) {
      // An EvalError comes from a content security policy, or from --disallow-code-generation-from-strings.
      if (!(error instanceof EvalError)) throw error
      this.disable()
      return false
    }
  }
}
