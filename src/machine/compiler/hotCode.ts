/**
 * The second tier: programs that run often become JavaScript functions, one for each shape of argument. A
 * function is generated when it is first called while its program is hot; until then a stand-in interprets it.
 */
import { interpretNested, recallNested } from "../interpreter/interpreter.js"
import { cat, distribute, equal, member, reverse, singletons, transpose } from "../heap/primitives.js"
import { Trap } from "../heap/traps.js"
import type { Tier } from "../interpreter/tier.js"
import type { Vm } from "../interpreter/vm.js"
import { Generator, type Linker } from "./generator.js"
import { sizeOf } from "./inlining.js"
import { placesTakenApart, split } from "./shapes.js"
import { constant, Recipe, unbuilt, type Value, variable, variablesOf } from "./values.js"

interface Unit {
  run: (depth: number, ...pieces: Array<number>) => number
}

/** A program's functions. */
interface Family {
  readonly places: ReadonlySet<number>
  readonly units: Map<string, Unit>
}

/** How the interpreter enters a program: on any argument, or on one whose head is the program itself. */
interface Entry {
  readonly program: number
  readonly plain: Unit
  readonly recursive: Unit
}

/** A heat of this or more is this plus the number of an entry. */
const ENTERED = 0x8000
const MAX_FAMILIES = 20_000
const MAX_SHAPES = 6
/** A smaller heap has too little slack for what a nest of generated calls allocates between checks. */
const MIN_CAPACITY = 1 << 16
const STAND_IN_WORDS = 64

const NO_PLACES: ReadonlySet<number> = new Set()
const ANY = variable("argument")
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
}

export class HotCode implements Tier {
  private families = new Map<number, Family>()
  private entries: Array<Entry> = []
  private generatedCount = 0
  private isEnabled = true

  constructor(private readonly vm: Vm) {}

  get roots(): Array<number> {
    return [...this.families.keys()]
  }

  get isFull(): boolean {
    return this.families.size > MAX_FAMILIES
  }

  enter(program: number, x: number, depth: number): number {
    const { cells, heat, slack, holdsLarge } = this.vm.heap
    if (holdsLarge) return Trap.Retry
    const mark = heat[program >> 1]!
    const entry = mark >= ENTERED ? this.entries[mark - ENTERED] : this.admit(program)
    if (entry === undefined) return Trap.Retry
    if (depth > slack >> 2) depth = slack >> 2
    return cells[x] === program ? entry.recursive.run(depth, cells[x | 1]!) : entry.plain.run(depth, x)
  }

  discard(): void {
    this.closeEntries()
    this.families = new Map()
  }

  disable(): void {
    this.isEnabled = false
    this.closeEntries()
  }

  private closeEntries(): void {
    for (const { program } of this.entries) this.vm.heap.heat[program >> 1] = this.vm.hotAt >> 1
    this.entries = []
  }

  private admit(program: number): Entry | undefined {
    const { heap, hotAt, tuning } = this.vm
    const mayGenerate = this.isEnabled && !this.isFull && heap.capacity >= MIN_CAPACITY
    if (!mayGenerate || sizeOf(this.vm, program, tuning.minUnitSize) < tuning.minUnitSize) {
      heap.heat[program >> 1] = hotAt >> 1
      return undefined
    }
    const entry = {
      program,
      plain: this.unitFor(program, ANY).unit,
      recursive: this.unitFor(program, unbuilt(constant(program, true), ANY)).unit,
    }
    heap.heat[program >> 1] = ENTERED + this.entries.push(entry) - 1
    return entry
  }

  private unitFor(program: number, argument: Value): { unit: Unit; pieces: ReadonlyArray<Value> } {
    let family = this.families.get(program)
    if (family === undefined) {
      family = { places: placesTakenApart(this.vm, program), units: new Map() }
      this.families.set(program, family)
    }
    let cut = split(argument, family.places)
    if (!family.units.has(cut.key) && family.units.size >= MAX_SHAPES) cut = split(argument, NO_PLACES)
    let unit = family.units.get(cut.key)
    if (unit === undefined) family.units.set(cut.key, (unit = this.standIn(program, cut.shape)))
    return { unit, pieces: cut.pieces }
  }

  private standIn(program: number, shape: Value): Unit {
    const { vm } = this
    let recipe: Recipe | undefined
    let calls = 0
    const unit: Unit = {
      run: (depth, ...pieces) => {
        const isHot = Math.max(vm.heap.heat[program >> 1]!, calls++) >= vm.hotAt >> 1
        if (isHot && this.isEnabled && this.compile(unit, program, shape))
          return unit.run(depth - STAND_IN_WORDS, ...pieces)
        const argument: Array<number> = []
        recipe ??= new Recipe(variablesOf([shape]), [shape])
        recipe.build(vm.heap, pieces, argument)
        return interpretNested(vm, depth - STAND_IN_WORDS, program, argument[0]!)
      },
    }
    return unit
  }

  private compile(unit: Unit, program: number, shape: Value): boolean {
    const { vm } = this
    // A name of its own keeps V8 from sharing one function's feedback with another of the same text.
    const name = `unit${this.generatedCount++}`
    const objects: Array<object> = []
    const linker: Linker = {
      refer: (object) => `o${objects.push(object) - 1}`,
      link: (callee, argument) => {
        const { unit: found, pieces } = this.unitFor(callee, argument)
        return { callee: found === unit ? name : `${linker.refer(found)}.run`, pieces }
      },
    }
    const { text, exits } = new Generator(vm, linker, name, shape).generate(program)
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
      // A content security policy, or --disallow-code-generation-from-strings.
      if (!(error instanceof EvalError)) throw error
      this.disable()
      return false
    }
  }
}
