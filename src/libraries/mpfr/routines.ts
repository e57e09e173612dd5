/** A call of `mpfr` in a form that can cross to another thread. */
import * as Either from "effect/Either"
import type { Packed } from "../../tree/packed.js"
import { pack } from "../../tree/pair.js"
import { unpack } from "../../tree/unpack.js"
import { Engine } from "./engine.js"
import { prepare } from "./instance.js"

/** The library's functions by index, on packed trees. */
export interface Table {
  /** Gives the result, or the lines of the exception. */
  readonly call: (index: number, argument: Packed) => Packed | { readonly lines: ReadonlyArray<string> }
}

/** Makes an instance of MPFR for the thread that calls it. */
export const open = async (): Promise<Table> => {
  const engine = new Engine(await prepare())
  return {
    call: (index, argument) =>
      Either.match(engine.at(index).call(unpack(argument)), {
        onRight: pack,
        onLeft: ({ lines }) => ({ lines }),
      }),
  }
}
