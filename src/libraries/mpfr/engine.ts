/** Keeps the library usable after MPFR aborts, which leaves its WebAssembly instance in an unknown state. */
import type { Convention } from "./conventions.js"
import { functionsOn } from "./functions.js"
import type { Binding } from "./instance.js"
import { Workspace } from "./workspace.js"

/** The functions on an instance of MPFR, which is replaced whenever it aborts. */
export class Engine {
  readonly names: ReadonlyArray<string>
  private space: Workspace
  private functions: ReadonlyArray<Convention>

  constructor(private readonly instantiate: () => Binding) {
    this.space = new Workspace(instantiate())
    const byName = functionsOn(this.space)
    this.names = Object.keys(byName)
    this.functions = Object.values(byName)
  }

  /** A function by its place among the names. */
  at(index: number): Convention {
    if (this.space.isBroken) {
      this.space = new Workspace(this.instantiate())
      this.functions = Object.values(functionsOn(this.space))
    }
    return this.functions[index]!
  }
}
